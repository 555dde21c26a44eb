package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import dev.solvent.autodiff.internal.Kernel;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The absolute value and the Euclidean norm.
 *
 * <p>For n = ‖x‖ the gradient of φ(n) is x φ′(n) / n. At n = 0 the usual choice, zero, gets the
 * gradient right but loses the curvature of smooth functions such as n². So where φ′(0) = 0 the
 * quotient takes its limit φ″(0), which the tape supplies.
 */
final class Magnitudes {
  private static final Primitive ABS =
      Primitive.unary(
              "abs",
              "torch.abs(x)",
              (g, x, y) -> {
                Tensor slope = g.mul(x.sign());
                return limitAtZero(g, y).map(limit -> slope.add(limit.mul(x))).orElse(slope);
              })
          .batchedAs(Tensor::abs);

  private static final Kernel NORM =
      Kernel.of("x: Tensor, axes: List[int]", "torch.linalg_vector_norm(x, 2, axes, True)");
  private static final Kernel ANY_FLAT_ZERO =
      Kernel.of(
          "g: Tensor, n: Tensor",
          "float(torch.any(torch.logical_and(torch.eq(n, 0), torch.eq(g, 0))))");
  private static final Primitive FINITE_PART =
      Primitive.constant(
          "norm", Primitive.calling(Kernel.of("x: Tensor", "torch.nan_to_num(x, 0.0, 0.0, 0.0)")));

  private Magnitudes() {}

  static Tensor abs(Tensor x) {
    return shared(List.of(x, "abs"), x, () -> ABS.apply(x));
  }

  /** The norm over the given axes, which stay with size 1. */
  static Tensor norm(Tensor input, long[] axes) {
    Primitive norm =
        Primitive.unary(
                "norm",
                Primitive.calling(NORM, axes),
                (g, x, n) -> {
                  Tensor zero = n.eq(0);
                  Tensor quotient = Tensor.where(zero, g.constant(0), g.div(n.add(zero)));
                  return x.mul(limitAtZero(g, n).map(quotient::add).orElse(quotient));
                })
            .batchedAs(all -> all.norm(Batching.shifted(axes), true));
    return shared(List.of(input, Arrays.toString(axes)), input, () -> norm.apply(input));
  }

  /** With one node for both factors, {@code x.norm().mul(x.norm())} is seen to be a square. */
  private static Tensor shared(Object key, Tensor x, Supplier<Tensor> compute) {
    Tape tape = Tape.active();
    return tape != null && tape.isRecording() && x.node != null
        ? tape.share(key, compute)
        : compute.get();
  }

  /** φ″(0) where n and g = φ′(n) both vanish, and 0 elsewhere; empty if that cannot matter. */
  private static Optional<Tensor> limitAtZero(Tensor g, Tensor n) {
    Tape tape = requireNonNull(n.node).tape;
    if (!tape.isRecording()
        || g.node == null
        || ANY_FLAT_ZERO.number(g.checkedArray(tape), n.checkedArray(tape)) == 0) {
      return Optional.empty();
    }
    return Optional.of(
        tape.recording(
            false,
            () -> {
              Tensor flat = n.eq(0).mul(g.eq(0));
              Tensor curvature =
                  BackwardPass.run(tape, List.of(g), List.of(flat), List.of(n)).get(0);
              return FINITE_PART.apply(curvature).mul(flat);
            }));
  }
}
