package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv3d;

/** DJL's {@link Conv3d} with its (filters, channels / groups · kernel) weight on a manifold. */
public final class ManifoldConv3d extends ConstrainedConvolution {
  private ManifoldConv3d(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv3d> builder() {
    return new ConvolutionBuilder<>(ManifoldConv3d::new, 3, false);
  }
}
