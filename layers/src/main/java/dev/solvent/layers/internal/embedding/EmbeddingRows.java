package dev.solvent.layers.internal.embedding;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Geometry;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;

/** Starts, reads and moves the rows of a table of points. */
public final class EmbeddingRows {
  private static final Kernel AS_IDS =
      Kernel.of(
          "ids: Tensor, size: int",
          """
      whole = torch.to(ids, 4)
      known = torch.logical_and(torch.eq(torch.clamp(whole, 0, torch.sub(size, 1)), whole), torch.eq(whole, ids))
      [whole] if bool(torch.all(known)) else annotate(List[Tensor], [])
      """);
  private static final Kernel ROWS_WITH_GRADIENT =
      Kernel.of(
          "gradient: Tensor",
          "torch.flatten(torch.nonzero(torch.sum(torch.abs(torch.flatten(gradient, 1)), [1])))");
  private static final Kernel OVERWRITE =
      Kernel.of(
          "table: Tensor, ids: Tensor, rows: Tensor",
          "torch.index_copy_(torch.detach(table), 0, ids, rows)");

  private EmbeddingRows() {}

  /** Returns rows scattered about the first axis, or about the first columns of the identity. */
  public static NDArray nearOrigin(
      Geometry geometry, double spread, NDManager manager, Shape shape, DataType type) {
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor noise = Tensor.of(scratch.manager().randomNormal(0, 1, shape, type)).mul(spread);
      long columns = shape.dimension() == 2 ? 1 : shape.tail();
      Tensor origin =
          noise.eye(columns).pad(0, 0, shape.get(1) - columns).reshape(geometry.shape());
      return NativeArrays.copy(
          geometry.exp(origin, geometry.tangent(origin, noise)).array(), manager);
    }
  }

  /** Returns the rows with the given ids, in the manager of the ids. */
  public static Tensor select(NDArray table, NDArray ids) {
    long size = table.getShape().get(0);
    try (Workspace scratch = Workspace.temporary(ids.getManager())) {
      NDArray[] whole = AS_IDS.arrays(scratch.manager(), ids, size);
      if (whole.length == 0) {
        DoubleSummaryStatistics given =
            Arrays.stream(NativeArrays.toDoubles(ids)).summaryStatistics();
        throw new IllegalArgumentException(
            "Ids must be whole numbers from 0 to "
                + (size - 1)
                + "; these run from "
                + given.getMin()
                + " to "
                + given.getMax());
      }
      return scratch.export(Tensor.of(table).gather(0, whole[0]));
    }
  }

  /** Moves each row that has a gradient along a geodesic, and clears the table's gradient. */
  public static void descend(
      Geometry geometry, NDArray table, NDArray gradient, double rate, double maxStep) {
    if (!(rate >= 0 && Double.isFinite(rate))) {
      throw new IllegalArgumentException(
          "The learning rate must be finite and not negative, not " + rate);
    }
    try (TorchAutograd paused = TorchAutograd.paused();
        Workspace scratch = Workspace.temporary(table.getManager())) {
      NDArray ids = ROWS_WITH_GRADIENT.array(scratch.manager(), gradient);
      if (ids.size() == 0) {
        return;
      }
      Tensor x = Tensor.of(table).gather(0, ids);
      Tensor steepest = geometry.gradient(x, Tensor.of(gradient).gather(0, ids));
      Tensor slopes = geometry.norm(x, steepest);
      if (!Double.isFinite(slopes.sum().toDouble())) {
        throw new ArithmeticException("The gradient of an embedding table is not finite");
      }
      Tensor rates = slopes.reciprocal().mul(maxStep).minimum(rate);
      while (rates.rank() < x.rank()) {
        rates = rates.expandDims(-1);
      }
      OVERWRITE.run(table, ids, geometry.exp(x, steepest.mul(rates.neg())).array());
    } finally {
      JniUtils.zeroGrad((PtNDArray) table);
    }
  }
}
