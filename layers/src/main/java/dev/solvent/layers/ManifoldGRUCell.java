package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;

/**
 * One GRU step, from x and an optional state h to the next state, with each gate's hidden-to-hidden
 * weight on a manifold.
 */
public final class ManifoldGRUCell extends ConstrainedCell {
  private ManifoldGRUCell(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static CellBuilder<ManifoldGRUCell> builder() {
    return new CellBuilder<>(ManifoldGRUCell::new, CellKind.GRU);
  }
}
