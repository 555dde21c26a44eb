package dev.solvent.layers.internal.plain;

import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.layers.internal.weights.Parameters;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A plain block with a weight that has one row per output unit, and perhaps a bias. */
public abstract class WeightAndBias extends AbstractBlock {
  // DJL cannot make an array in bfloat16.
  private static final Kernel NO_BIAS =
      Kernel.of("w: Tensor", "torch.new_zeros(w, [torch.size(w, 0)])");

  private final Parameter weight = addParameter(Parameters.weight("weight"));
  private final @Nullable Parameter bias;

  WeightAndBias(boolean hasBias) {
    bias = hasBias ? addParameter(Parameters.bias("bias")) : null;
  }

  abstract Shape weightShape(Shape[] inputs);

  /** The output, in the manager of the first input. */
  abstract NDArray apply(NDList inputs, NDArray weight, NDArray bias);

  @Override
  protected final void prepare(Shape[] inputs) {
    Shape shape = weightShape(inputs);
    weight.setShape(shape);
    if (bias != null) {
      bias.setShape(new Shape(shape.get(0)));
    }
  }

  @Override
  protected final NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.head();
    NDArray w = store.getValue(weight, input.getDevice(), training);
    NDArray b =
        Objects.requireNonNullElseGet(
            store.getValue(bias, input.getDevice(), training),
            () -> NO_BIAS.array(input.getManager(), w));
    try {
      return new NDList(apply(inputs, w, b));
    } catch (EngineException e) {
      throw new IllegalArgumentException(
          getClass().getSimpleName()
              + " with a weight of shape "
              + w.getShape()
              + " cannot take "
              + Arrays.toString(inputs.getShapes())
              + ": "
              + Kernel.reason(e),
          e);
    }
  }
}
