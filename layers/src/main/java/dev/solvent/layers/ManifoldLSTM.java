package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;
import dev.solvent.layers.internal.plain.RecurrentLayout;

/**
 * DJL's LSTM, stacked or bidirectional too, with each gate's hidden-to-hidden weight on a manifold.
 */
public final class ManifoldLSTM extends ConstrainedRecurrent {
  private ManifoldLSTM(Block plain, Constraint constraint, RecurrentLayout layout) {
    super(plain, constraint, layout);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static RecurrentBuilder<ManifoldLSTM> builder() {
    return new RecurrentBuilder<>(ManifoldLSTM::new, CellKind.LSTM);
  }
}
