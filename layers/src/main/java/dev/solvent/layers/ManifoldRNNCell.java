package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;

/**
 * One RNN step, from x and an optional state h to the next state, with its hidden-to-hidden weight
 * on a manifold.
 */
public final class ManifoldRNNCell extends ConstrainedCell {
  private ManifoldRNNCell(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static CellBuilder<ManifoldRNNCell> builder() {
    return new CellBuilder<>(ManifoldRNNCell::new, CellKind.TANH);
  }
}
