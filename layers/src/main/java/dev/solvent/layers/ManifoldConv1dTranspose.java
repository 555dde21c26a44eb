package dev.solvent.layers;

import ai.djl.nn.Block;

/**
 * A 1-D transposed convolution with its (filters, channels / groups · kernel) weight on a manifold.
 */
public final class ManifoldConv1dTranspose extends ConstrainedConvolution {
  private ManifoldConv1dTranspose(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv1dTranspose> builder() {
    return new ConvolutionBuilder<>(ManifoldConv1dTranspose::new, 1, true);
  }
}
