package dev.solvent.layers;

import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.CellKind;
import dev.solvent.layers.internal.plain.RecurrentLayout;

/** DJL's RNN, stacked or bidirectional too, with its hidden-to-hidden weight on a manifold. */
public final class ManifoldRNN extends ConstrainedRecurrent {
  private ManifoldRNN(Block plain, Constraint constraint, RecurrentLayout layout) {
    super(plain, constraint, layout);
  }

  /** Returns a builder, which needs {@code setStateSize}. */
  public static RecurrentBuilder<ManifoldRNN> builder() {
    return new RecurrentBuilder<>(ManifoldRNN::new, CellKind.TANH);
  }
}
