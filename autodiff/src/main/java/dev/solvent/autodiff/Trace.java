package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Probes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A function recorded at one point, and the derivatives that follow from that record. They are
 * themselves recorded when the tape is recording, which is what makes nested calls work.
 */
final class Trace {
  private final Tape tape;
  private final List<Tensor> variables;
  private final Tensor output;

  /** A cotangent u and Jᵀu, recorded: its derivative by x is the Hessian, and by u it is J. */
  record Transposed(Tensor seed, List<Tensor> gradient) {}

  private @Nullable Transposed byPoint;
  private @Nullable Transposed bySeed;

  Trace(Tape tape, Function<List<Tensor>, Tensor> function, List<Tensor> point) {
    this.tape = tape;
    variables = point.stream().map(tape::variable).toList();
    output =
        requireNonNull(
            tape.recording(true, () -> function.apply(variables)), "The function returned null");
    output.checkedArray(tape);
  }

  Tensor output() {
    return output;
  }

  static Tensor requireScalar(Tensor value) {
    if (value.size() != 1) {
      throw new IllegalArgumentException(
          "The objective must return one number, but its value has shape "
              + value.shape()
              + ". Reduce it, with sum() for example, or ask for a Jacobian.");
    }
    return value;
  }

  List<Tensor> gradient() {
    return byPoint == null ? vjp(requireScalar(output).onesLike()) : byPoint.gradient();
  }

  List<Tensor> vjp(Tensor cotangent) {
    requireLike("cotangent", List.of(cotangent), "function's value", List.of(output));
    return BackwardPass.run(tape, List.of(output), List.of(cotangent), variables);
  }

  /** Records the gradient, once for all Hessian-vector products. */
  Transposed prepareHvp() {
    if (byPoint == null) {
      byPoint = transposed(requireScalar(output).onesLike());
    }
    return byPoint;
  }

  List<Tensor> hvp(List<Tensor> direction) {
    requireLike("direction", direction, "point", variables);
    return BackwardPass.run(tape, prepareHvp().gradient(), direction, variables);
  }

  /** Records u ↦ Jᵀu, once for all Jacobian-vector products. */
  Transposed prepareJvp() {
    if (bySeed == null) {
      bySeed = transposed(tape.variable(output.onesLike()));
    }
    return bySeed;
  }

  Tensor jvp(List<Tensor> direction) {
    requireLike("direction", direction, "point", variables);
    Transposed linear = prepareJvp();
    return BackwardPass.run(tape, linear.gradient(), direction, List.of(linear.seed())).get(0);
  }

  /** For each variable, an array of the output's shape followed by the variable's. */
  List<Tensor> jacobian() {
    return rowByRow(output);
  }

  /** The blocks of the Hessian, row by row. */
  List<Tensor> hessian() {
    return prepareHvp().gradient().stream().flatMap(part -> rowByRow(part).stream()).toList();
  }

  private List<Tensor> rowByRow(Tensor of) {
    List<List<Tensor>> rows = new ArrayList<>();
    for (long i = 0; i < of.size(); i++) {
      Tensor unit = Probes.unit(of, i);
      rows.add(BackwardPass.run(tape, List.of(of), List.of(unit), variables));
    }
    List<Tensor> blocks = new ArrayList<>();
    for (Tensor variable : variables) {
      int column = blocks.size();
      Shape shape = of.shape().addAll(variable.shape());
      blocks.add(
          rows.isEmpty()
              ? variable.constant(0).broadcast(shape)
              : Tensor.stack(0, rows.stream().map(row -> row.get(column)).toList()).reshape(shape));
    }
    return blocks;
  }

  private Transposed transposed(Tensor seed) {
    return new Transposed(seed, tape.recording(true, () -> vjp(seed)));
  }

  private static void requireLike(
      String name, List<Tensor> given, String other, List<Tensor> expected) {
    boolean same = given.size() == expected.size();
    for (int i = 0; same && i < given.size(); i++) {
      same =
          given.get(i).shape().equals(expected.get(i).shape())
              && given.get(i).dataType() == expected.get(i).dataType();
    }
    if (!same) {
      throw new IllegalArgumentException(
          "The "
              + name
              + " is "
              + describe(given)
              + ", but the "
              + other
              + " is "
              + describe(expected));
    }
  }

  private static String describe(List<Tensor> parts) {
    return parts.stream()
        .map(part -> part.shape() + " " + part.dataType())
        .collect(Collectors.joining(" and "));
  }
}
