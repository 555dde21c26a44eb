package dev.solvent.layers;

import ai.djl.nn.Block;

/**
 * A 3-D transposed convolution with its (filters, channels / groups · kernel) weight on a manifold.
 */
public final class ManifoldConv3dTranspose extends ConstrainedConvolution {
  private ManifoldConv3dTranspose(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv3dTranspose> builder() {
    return new ConvolutionBuilder<>(ManifoldConv3dTranspose::new, 3, true);
  }
}
