package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.Bilinear;

/**
 * A layer of two inputs whose output k is x₁ᵀ Wₖ x₂ + bₖ, with its (units, inputs₁ · inputs₂)
 * weight on a manifold.
 */
public final class ManifoldBilinear extends ConstrainedBlock {
  private ManifoldBilinear(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setUnits}. */
  public static DenseBuilder<ManifoldBilinear> builder() {
    return new DenseBuilder<>(ManifoldBilinear::new, Bilinear::new);
  }
}
