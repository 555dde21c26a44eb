package dev.solvent.layers;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.RecurrentLayout;

/** A recurrent layer with each gate's hidden-to-hidden block constrained, in every layer. */
class ConstrainedRecurrent extends ConstrainedBlock {
  private final RecurrentLayout layout;

  ConstrainedRecurrent(Block plain, Constraint constraint, RecurrentLayout layout) {
    super(
        plain,
        (name, parameter) -> name.endsWith("h2h_WEIGHT"),
        constraint.withBlocks(layout.kind().gates));
    this.layout = layout;
  }

  /** DJL would make the missing states float32, whatever the input is. */
  @Override
  NDList plainInputs(NDList inputs) {
    return layout.withStates(inputs);
  }

  @Override
  public Shape[] getOutputShapes(Shape[] shapes) {
    return layout.outputShapes(shapes[0]);
  }
}
