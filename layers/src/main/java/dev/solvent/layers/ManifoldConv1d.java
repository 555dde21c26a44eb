package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv1d;

/** DJL's {@link Conv1d} with its (filters, channels / groups · kernel) weight on a manifold. */
public final class ManifoldConv1d extends ConstrainedConvolution {
  private ManifoldConv1d(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static ConvolutionBuilder<ManifoldConv1d> builder() {
    return new ConvolutionBuilder<>(ManifoldConv1d::new, 1, false);
  }
}
