package dev.solvent.layers;

import ai.djl.nn.Block;

/** A cell with each gate's hidden-to-hidden block constrained, and dissolved once per batch. */
class ConstrainedCell extends ConstrainedBlock {
  ConstrainedCell(Block plain, Constraint constraint) {
    super(
        plain,
        (name, parameter) -> name.equals("h2h_WEIGHT"),
        constraint.withBlocks(((RecurrentCell) plain).gates()));
  }

  @Override
  boolean isUnrolled() {
    return true;
  }
}
