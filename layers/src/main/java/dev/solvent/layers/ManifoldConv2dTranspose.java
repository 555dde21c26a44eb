package dev.solvent.layers;

import ai.djl.nn.Block;

/**
 * A 2-D transposed convolution with its (filters, channels / groups · kernel) weight on a manifold.
 */
public final class ManifoldConv2dTranspose extends ConstrainedConvolution {
  private ManifoldConv2dTranspose(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv2dTranspose> builder() {
    return new ConvolutionBuilder<>(ManifoldConv2dTranspose::new, 2, true);
  }
}
