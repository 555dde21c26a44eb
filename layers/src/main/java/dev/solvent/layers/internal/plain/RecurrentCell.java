package dev.solvent.layers.internal.plain;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.layers.internal.weights.Parameters;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One recurrent step: from an input (batch, features) and the states to the new states. */
public final class RecurrentCell extends AbstractBlock {
  private static final Map<CellKind, Kernel> STEPS =
      Arrays.stream(CellKind.values())
          .collect(Collectors.toMap(kind -> kind, RecurrentCell::kernel));

  private final CellKind kind;
  private final long stateSize;

  /** Makes a cell with the given number of hidden units. */
  public RecurrentCell(CellKind kind, long stateSize, boolean hasBiases) {
    this.kind = kind;
    this.stateSize = stateSize;
    Stream.of("i2h_WEIGHT", "h2h_WEIGHT").forEach(name -> addParameter(Parameters.weight(name)));
    if (hasBiases) {
      Stream.of("i2h_BIAS", "h2h_BIAS").forEach(name -> addParameter(Parameters.bias(name)));
    }
  }

  /** Returns how many blocks of rows each weight has. */
  public int gates() {
    return kind.gates;
  }

  @Override
  protected void prepare(Shape[] inputs) {
    Shape rows = new Shape(kind.gates * stateSize);
    parameters.forEach(
        (name, parameter) ->
            parameter.setShape(
                switch (name) {
                  case "i2h_WEIGHT" -> rows.add(inputs[0].getLastDimension());
                  case "h2h_WEIGHT" -> rows.add(stateSize);
                  default -> rows;
                }));
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    NDArray input = inputs.head();
    NDList weights =
        new NDList(
            parameters.values().stream()
                .map(parameter -> store.getValue(parameter, input.getDevice(), training))
                .toList());
    if (input.getShape().dimension() != 2 || input.size(1) != weights.head().size(1)) {
      throw new IllegalArgumentException(
          "The cell takes an input of shape (batch, "
              + weights.head().size(1)
              + "), not "
              + input.getShape());
    }
    NDList all = kind.withStates(inputs, new Shape(input.size(0), stateSize));
    return new NDList(requireNonNull(STEPS.get(kind)).arrays(input.getManager(), all, weights));
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    return Collections.nCopies(kind.states, new Shape(inputs[0].get(0), stateSize))
        .toArray(Shape[]::new);
  }

  private static Kernel kernel(CellKind kind) {
    String step =
        "torch."
            + kind.torchName
            + "_cell(x[0], "
            + (kind.states == 2 ? "[x[1], x[2]]" : "x[1]")
            + ", w[0], w[1], first, second)";
    return Kernel.of(
        "x: List[Tensor], w: List[Tensor]",
        """
        biased = torch.eq(torch.len(w), 4)
        first = w[2] if biased else None
        second = w[3] if biased else None
        """
            + (kind.states == 2 ? "h, c = " + step + "\n[h, c]" : step));
  }
}
