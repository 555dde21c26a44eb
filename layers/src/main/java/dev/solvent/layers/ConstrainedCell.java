package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.RecurrentCell;
import org.jspecify.annotations.Nullable;

/** A cell with each gate's hidden-to-hidden block constrained, and dissolved once per sequence. */
class ConstrainedCell extends ConstrainedBlock {
  ConstrainedCell(Block plain, Constraint constraint) {
    super(
        plain,
        (name, parameter) -> name.equals("h2h_WEIGHT"),
        constraint.withBlocks(((RecurrentCell) plain).gates()));
  }

  @Override
  @Nullable NDArray carriedState(NDList inputs) {
    return inputs.size() > 1 ? inputs.get(1) : null;
  }
}
