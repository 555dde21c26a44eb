package dev.solvent.layers;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The sizes of a recurrent layer that the shapes of its states follow from. */
record RecurrentLayout(
    CellKind kind,
    int stateSize,
    int layers,
    boolean bidirectional,
    boolean batchFirst,
    boolean returnState) {
  NDList withStates(NDList inputs) {
    Shape input = inputs.head().getShape();
    if (input.dimension() != 3) {
      throw new IllegalArgumentException(
          "A recurrent layer takes (batch, time, features), or time first, not " + input);
    }
    return kind.withStates(inputs, stateShape(input));
  }

  Shape[] outputShapes(Shape input) {
    List<Shape> shapes =
        new ArrayList<>(List.of(input.slice(0, 2).add((bidirectional ? 2L : 1L) * stateSize)));
    shapes.addAll(Collections.nCopies(returnState ? kind.states : 0, stateShape(input)));
    return shapes.toArray(Shape[]::new);
  }

  private Shape stateShape(Shape input) {
    return new Shape((bidirectional ? 2L : 1L) * layers, input.get(batchFirst ? 0 : 1), stateSize);
  }
}
