package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv2d;

/**
 * DJL's {@link Conv2d} with its (filters, channels / groups · kernel) weight on a manifold. That
 * does not make it orthogonal as an operator on images, as {@link OrthogonalConv2d} is.
 */
public final class ManifoldConv2d extends ConstrainedConvolution {
  private ManifoldConv2d(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv2d> builder() {
    return new ConvolutionBuilder<>(ManifoldConv2d::new, 2, false);
  }
}
