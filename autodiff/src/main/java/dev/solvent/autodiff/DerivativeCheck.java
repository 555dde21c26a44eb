package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/**
 * Compares the tape's derivatives with finite differences, along a few seeded directions. Use it on
 * an objective that has an {@link Operation} of your own or a {@code stopGradient} in it. It works
 * best in float64, and costs a few hundred evaluations.
 */
public final class DerivativeCheck {
  private static final int DIRECTIONS = 3;

  /** Finite differences that are less certain than this could miss an error of 0.1%. */
  private static final double USEFUL_UNCERTAINTY = 2e-4;

  /** The verdicts, from best to worst. */
  public enum Verdict {
    /** The derivative agrees with finite differences. */
    PASSED,
    /** Finite differences are too noisy here to tell, or the objective is not finite. */
    INCONCLUSIVE,
    /** The derivative is wrong, or the objective is not smooth here. */
    FAILED
  }

  /** The verdict, the relative difference from finite differences, and both in words. */
  public record Report(Verdict verdict, double relativeError, String message) {
    /** Returns whether the verdict is {@link Verdict#PASSED}. */
    public boolean passed() {
      return verdict == Verdict.PASSED;
    }

    @Override
    public String toString() {
      return message;
    }
  }

  private DerivativeCheck() {}

  /** Checks the gradient of f at x. */
  public static Report gradient(Objective f, NDArray x) {
    return check(
        "gradient",
        x,
        point -> new double[] {Autodiff.value(f, point)},
        direction -> {
          Tensor gradient = Tensor.of(Autodiff.gradient(f, direction.point()));
          double typical = gradient.norm().toDouble() / Math.sqrt((double) x.size());
          return new Claim(gradient.dot(Tensor.of(direction.unit())).toDoubles(), typical);
        });
  }

  /** Checks the gradient of f at x and, if that passes, its Hessian-vector products. */
  public static Report hessian(Objective f, NDArray x) {
    Report first = gradient(f, x);
    if (!first.passed()) {
      return first;
    }
    return check(
        "Hessian",
        x,
        point -> NativeArrays.toDoubles(Autodiff.gradient(f, point)),
        direction ->
            new Claim(
                NativeArrays.toDoubles(Autodiff.hvp(f, direction.point(), direction.unit())), 0));
  }

  private record Direction(NDArray point, NDArray unit) {}

  /** The tape's derivative along a direction, and the size it has along most directions. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Claim(double[] derivative, double typicalSize) {}

  private static Report check(
      String what,
      NDArray x,
      Function<NDArray, double[]> function,
      Function<Direction, Claim> tape) {
    List<Report> reports = new ArrayList<>();
    for (int seed = 0; seed < DIRECTIONS; seed++) {
      try (Workspace scratch = Workspace.temporary(x.getManager())) {
        Tensor point = Tensor.of(NativeArrays.copy(Tensor.of(x).array(), scratch.manager()));
        Tensor random =
            Tensor.of(
                NativeArrays.gaussian(scratch.manager(), x.getDataType(), x.getShape(), seed));
        Tensor unit = random.div(random.norm());
        Claim claim = tape.apply(new Direction(point.array(), unit.array()));
        FiniteDifferences differences =
            new FiniteDifferences(
                step -> {
                  try (Workspace each = Workspace.temporary(scratch.manager())) {
                    return function.apply(point.addScaled(unit, step).array());
                  }
                },
                point.norm().toDouble(),
                NativeArrays.epsilon(x.getDataType()));
        reports.add(
            judge(what, claim, differences, x.getDataType() == DataType.FLOAT32 ? 1e-4 : 1e-7));
      }
    }
    return Collections.max(
        reports, Comparator.comparing(Report::verdict).thenComparing(Report::relativeError));
  }

  private static Report judge(
      String what, Claim claim, FiniteDifferences differences, double tolerance) {
    double claimed = FiniteDifferences.length(claim.derivative());
    List<FiniteDifferences.Estimate> estimates = differences.bestFirst();
    if (estimates.isEmpty()) {
      return new Report(
          Verdict.INCONCLUSIVE,
          Double.NaN,
          "The "
              + what
              + " cannot be checked: the objective is not finite at or around this point.");
    }
    if (!Double.isFinite(claimed)) {
      return new Report(
          Verdict.FAILED,
          Double.NaN,
          "The " + what + " is not finite at this point. Autodiff.detectNan names the op.");
    }
    // Long steps can agree with each other and still miss a narrow feature, so any sharp estimate
    // that confirms the tape outweighs the one that looks best.
    double size = Math.max(claimed, claim.typicalSize());
    FiniteDifferences.Estimate best =
        estimates.stream()
            .filter(
                each ->
                    each.uncertainty() <= tolerance * size
                        && each.distanceTo(claim.derivative()) <= tolerance * size)
            .findFirst()
            .orElse(estimates.get(0));
    double error = best.distanceTo(claim.derivative());
    double scale = Math.max(size, FiniteDifferences.length(best.derivative()));
    if (error > 4 * best.uncertainty() + tolerance * scale) {
      return report(
          Verdict.FAILED,
          error / scale,
          "The %s is wrong, or the objective is not smooth here: it differs from finite differences by %.1e, relatively.",
          what);
    }
    // At a critical point the slope is all noise, and the slope a step away is the yardstick.
    double yardstick = Math.max(scale, differences.slopeNearby());
    if (error > 0 && best.uncertainty() > USEFUL_UNCERTAINTY * yardstick) {
      return report(
          Verdict.INCONCLUSIVE,
          best.uncertainty() / yardstick,
          "The %s cannot be checked: finite differences are uncertain by %.1e, relatively. Try float64, or another point.",
          what);
    }
    return report(
        Verdict.PASSED,
        error == 0 ? 0 : error / yardstick,
        "The %s is right: it agrees with finite differences to %.1e, relatively.",
        what);
  }

  private static Report report(Verdict verdict, double error, String message, String what) {
    return new Report(verdict, error, String.format(Locale.ROOT, message, what, error));
  }
}
