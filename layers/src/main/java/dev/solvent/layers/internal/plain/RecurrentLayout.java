package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The sizes of a recurrent layer that the shapes of its states follow from. */
public record RecurrentLayout(
    CellKind kind,
    int stateSize,
    int layers,
    boolean bidirectional,
    boolean batchFirst,
    boolean returnState) {
  /** Returns the input and all states, with zeros for those that were left out. */
  public NDList withStates(NDList inputs) {
    Shape input = inputs.head().getShape();
    if (input.dimension() != 3) {
      throw new IllegalArgumentException(
          "A recurrent layer takes (batch, time, features), or time first, not " + input);
    }
    return kind.withStates(inputs, stateShape(input));
  }

  /** Returns the shapes of the output, and of the last states if they follow it. */
  public Shape[] outputShapes(Shape input) {
    List<Shape> shapes =
        new ArrayList<>(List.of(input.slice(0, 2).add((bidirectional ? 2L : 1L) * stateSize)));
    shapes.addAll(Collections.nCopies(returnState ? kind.states : 0, stateShape(input)));
    return shapes.toArray(Shape[]::new);
  }

  private Shape stateShape(Shape input) {
    return new Shape((bidirectional ? 2L : 1L) * layers, input.get(batchFirst ? 0 : 1), stateSize);
  }
}
