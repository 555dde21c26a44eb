package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;
import dev.solvent.layers.internal.plain.RecurrentLayout;

/**
 * DJL's GRU, stacked or bidirectional too, with each gate's hidden-to-hidden weight on a manifold.
 */
public final class ManifoldGRU extends ConstrainedRecurrent {
  private ManifoldGRU(Block plain, Constraint constraint, RecurrentLayout layout) {
    super(plain, constraint, layout);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static RecurrentBuilder<ManifoldGRU> builder() {
    return new RecurrentBuilder<>(ManifoldGRU::new, CellKind.GRU);
  }
}
