package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.stream.Stream;

/** Where one start ended. Its tensors are in the current workspace. */
record Outcome(
    Status status,
    Tensor x,
    double value,
    double stationarity,
    double violation,
    double kktResidual,
    List<Tensor> multipliers) {
  static Outcome of(Status status, Iterate at) {
    return new Outcome(
        status, at.x(), at.value(), at.gradientNorm(), 0, at.gradientNorm(), List.of());
  }

  static Outcome notFinite(Tensor x) {
    return new Outcome(Status.NOT_FINITE, x, Double.NaN, Double.NaN, 0, Double.NaN, List.of());
  }

  Outcome endedBy(Status limit) {
    return new Outcome(limit, x, value, stationarity, violation, kktResidual, multipliers);
  }

  Outcome at(Tensor point) {
    return new Outcome(status, point, value, stationarity, violation, kktResidual, multipliers);
  }

  List<Tensor> tensors() {
    return Stream.concat(Stream.of(x), multipliers.stream()).toList();
  }

  Outcome exportedFrom(Workspace workspace) {
    tensors().forEach(workspace::export);
    return this;
  }

  /** A lower value wins only if it is on the constraints, and by more than rounding. */
  boolean isBetterThan(Outcome other) {
    boolean converged = status == Status.CONVERGED;
    if (Double.isNaN(value) || Double.isNaN(other.value)) {
      return Double.isNaN(other.value);
    } else if (converged == (other.status == Status.CONVERGED)) {
      return (converged || violation == other.violation)
          ? value < other.value
          : violation < other.violation;
    }
    Outcome unsure = converged ? other : this;
    Outcome sure = converged ? this : other;
    boolean unsureWins =
        unsure.violation <= sure.violation
            && unsure.value < sure.value - 1e-6 * Math.abs(sure.value);
    return converged != unsureWins;
  }
}
