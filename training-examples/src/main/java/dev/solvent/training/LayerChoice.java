package dev.solvent.training;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.initializer.XavierInitializer;
import dev.solvent.layers.ConvolutionBuilder;
import dev.solvent.layers.DenseBuilder;
import dev.solvent.layers.ManifoldConv2d;
import dev.solvent.layers.ManifoldDense;
import dev.solvent.layers.OrthogonalConv2d;

/** Which layers of an example network are on the Stiefel manifold, and with what penalty. */
public record LayerChoice(boolean firstDense, boolean convolutions, double penalty) {
  /** No constraints. A network built with this has the layout of an exported one. */
  public static final LayerChoice NONE = new LayerChoice(false, false, 0);

  Block firstDense(int units) {
    DenseBuilder<ManifoldDense> dense = ManifoldDense.builder().setUnits(units).optPenalty(penalty);
    return firstDense ? dense.build() : dense.buildUnconstrained();
  }

  Block convolution(int filters, int kernel, int padding, boolean bias) {
    ConvolutionBuilder<ManifoldConv2d> convolution =
        ManifoldConv2d.builder()
            .setFilters(filters)
            .setKernelShape(new Shape(kernel, kernel))
            .optPadding(new Shape(padding, padding))
            .optBias(bias)
            .optPenalty(penalty);
    return convolutions ? convolution.build() : convolution.buildUnconstrained();
  }

  /** A convolution that is orthogonal as an operator, and divides each side by its stride. */
  Block orthogonal(int filters, int kernel, int stride) {
    int padding = (kernel - stride) / 2;
    OrthogonalConv2d.Builder convolution =
        OrthogonalConv2d.builder()
            .setFilters(filters)
            .setKernelShape(new Shape(kernel, kernel))
            .optStride(new Shape(stride, stride))
            .optPadding(new Shape(padding, padding))
            .optPenalty(penalty);
    return convolutions ? convolution.build() : convolution.buildUnconstrained();
  }

  /** Starts the free weights as PyTorch does, which the paper's learning rates assume. */
  static Block withPyTorchStart(Block network) {
    network.setInitializer(
        new XavierInitializer(
            XavierInitializer.RandomType.UNIFORM, XavierInitializer.FactorType.IN, 1),
        Parameter.Type.WEIGHT);
    return network;
  }
}
