package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;

/**
 * One LSTM step, from x and an optional state (h, c) to the next state, with each gate's
 * hidden-to-hidden weight on a manifold.
 */
public final class ManifoldLSTMCell extends ConstrainedCell {
  private ManifoldLSTMCell(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static CellBuilder<ManifoldLSTMCell> builder() {
    return new CellBuilder<>(ManifoldLSTMCell::new, CellKind.LSTM);
  }
}
