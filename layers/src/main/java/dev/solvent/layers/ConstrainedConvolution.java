package dev.solvent.layers;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A convolution with its filters constrained. For a wide W on the Stiefel manifold, A(W) = (I - C /
 * 2) W only mixes the filters, so where the output is smaller than W, training mixes its channels.
 */
class ConstrainedConvolution extends ConstrainedBlock {
  ConstrainedConvolution(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store, NDList data, NDList labels, @Nullable PairList<String, Object> params) {
    return forwardInternal(store, data, true, params);
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.head();
    ConstrainedWeight weight = weights.get(0);
    NDArray stored = store.getValue(weight.parameter, input.getDevice(), training);
    if (!weight.allowsShortcut(stored, training)
        || !isWorthwhile(weight.geometry(), input.getShape())) {
      return super.forwardInternal(store, inputs, training, params);
    }
    Parameter bias = getDirectParameters().get("bias");
    ParameterStore unbiased =
        new ParameterStore(store.getManager(), false) {
          @Override
          public @Nullable NDArray getValue(
              @Nullable Parameter parameter, Device device, boolean inTraining) {
            return parameter == bias ? null : stored;
          }
        };
    Tensor c = weight.on(input.getDevice()).constraintOnly(stored, input.getManager());
    try (Workspace inBatch = Workspace.on(input.getManager())) {
      Tensor raw = Tensor.of(plain.forward(unbiased, plainInputs(inputs), true, params).head());
      int rank = raw.rank();
      Tensor pixels =
          raw.transpose(
              IntStream.range(0, rank)
                  .map(axis -> axis == 0 ? 0 : axis % (rank - 1) + 1)
                  .toArray());
      Tensor mixed =
          weight
              .geometry()
              .scaledAndShifted(
                  WeightGeometry.corrected(pixels.reshape(-1, raw.size(1)), c),
                  store.getValue(bias, input.getDevice(), true));
      return new NDList(
          mixed
              .reshape(pixels.shape())
              .transpose(
                  IntStream.range(0, rank)
                      .map(axis -> axis == 0 ? 0 : axis == 1 ? rank - 1 : axis - 1)
                      .toArray())
              .array());
    }
  }

  /** With groups, filters that would be mixed see different channels. */
  private boolean isWorthwhile(WeightGeometry geometry, Shape input) {
    Shape filters = geometry.weightShape;
    return geometry.isWide()
        && input.dimension() == filters.dimension()
        && input.get(1) == filters.get(1)
        && getOutputShapes(new Shape[] {input})[0].size() < filters.size();
  }
}
