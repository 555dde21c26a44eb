package dev.solvent.spark;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;

/** The driver's side of a sum over rows: an op of the tape whose value and rules are Spark jobs. */
record DistributedSum(JavaRDD<double[]> blocks, BlockSums sums, AtomicBoolean checked)
    implements Function<List<Tensor>, Tensor> {
  private static final String NAME = "a sum over Spark rows";

  @Override
  public Tensor apply(List<Tensor> parts) {
    Tensor flat = Flattening.join(parts);
    BlockSums.Request request = BlockSums.Request.at(parts, flat, !checked.get());
    // A gradient that may be wanted comes with the value, as a second job would cost as much again.
    double[] total = total(flat.isConstant() ? request : request.withGradient());
    checked.set(true);
    Operation gradient =
        Operation.unary(
            NAME,
            x -> like(x, Arrays.copyOfRange(total, 1, total.length)),
            (v, x, unused) -> hessian(request).apply(x, v));
    return Operation.unary(
            NAME,
            x -> Tensor.of(x).constant(total[0]).array(),
            (g, x, unused) -> gradient.apply(x).mul(g))
        .apply(flat);
  }

  private Operation hessian(BlockSums.Request request) {
    return Operation.of(
        NAME,
        2,
        inputs -> like(inputs.head(), total(request.along(NativeArrays.toDoubles(inputs.get(1))))),
        (g, inputs, unused, index) -> {
          if (index == 0) {
            throw new UnsupportedOperationException(
                "A sum over Spark rows has no third derivative");
          }
          return hessian(request).apply(inputs.get(0), g);
        });
  }

  private double[] total(BlockSums.Request request) {
    BlockSums task = sums;
    return Jobs.withBroadcast(
        blocks,
        request,
        shared ->
            blocks.mapPartitions(own -> task.over(own, shared.value())).treeReduce(BlockSums::add));
  }

  private static NDArray like(NDArray flat, double[] values) {
    return Tensor.of(flat).constant(values, values.length).array();
  }
}
