package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;

/** Output k is x₁ᵀ Wₖ x₂ + bₖ, for two inputs that differ only in their last axis. */
public final class Bilinear extends WeightAndBias {
  private static final Kernel BILINEAR =
      Kernel.of("x: Tensor, y: Tensor, w: Tensor, b: Tensor", "torch.bilinear(x, y, w, b)");

  private final long units;

  /** Makes a layer with the given number of outputs. */
  public Bilinear(long units, boolean hasBias) {
    super(hasBias);
    this.units = units;
  }

  @Override
  Shape weightShape(Shape[] inputs) {
    requireTwo(inputs.length);
    return new Shape(units, inputs[0].getLastDimension(), inputs[1].getLastDimension());
  }

  @Override
  NDArray apply(NDList inputs, NDArray weight, NDArray bias) {
    requireTwo(inputs.size());
    return BILINEAR.array(inputs.head().getManager(), inputs.get(0), inputs.get(1), weight, bias);
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    return new Shape[] {inputs[0].slice(0, inputs[0].dimension() - 1).add(units)};
  }

  private static void requireTwo(int inputs) {
    if (inputs != 2) {
      throw new IllegalArgumentException("A bilinear layer takes 2 inputs, not " + inputs);
    }
  }
}
