package dev.solvent.solvers.internal.search;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.Ruling;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where an attempt ended, in the user's own unknowns and units. Its tensors are in the current
 * workspace.
 */
public record Outcome(
    Ending ending,
    Tensor x,
    double value,
    double stationarity,
    double violation,
    double kktResidual,
    List<Tensor> multipliers) {
  static Outcome of(Frame frame, Ruling.End end) {
    Estimate at = end.at();
    return new Outcome(
        end.ending(),
        frame.point(at.x()),
        at.value(),
        frame.stationarity(at),
        Vectors.largest(frame.constraints().violations(at)),
        frame.residual(at),
        frame.constraints().usersMultipliers(at));
  }

  static Outcome notFinite(Tensor x) {
    return new Outcome(Ending.NOT_FINITE, x, Double.NaN, Double.NaN, 0, Double.NaN, List.of());
  }

  /** The same point, with another reason for stopping there. */
  public Outcome endedBy(Ending other) {
    return new Outcome(other, x, value, stationarity, violation, kktResidual, multipliers);
  }

  List<Tensor> tensors() {
    return Stream.concat(Stream.of(x), multipliers.stream()).toList();
  }

  Outcome exportedFrom(Workspace workspace) {
    tensors().forEach(workspace::export);
    return this;
  }

  /** This, unless the other is better. */
  Outcome orBetter(Outcome other) {
    return other.isBetterThan(this) ? other : this;
  }

  /** A lower value wins only if it is on the constraints, and by more than rounding. */
  boolean isBetterThan(Outcome other) {
    boolean converged = ending.isConverged();
    if (Double.isNaN(value) || Double.isNaN(other.value)) {
      return Double.isNaN(other.value);
    } else if (ending.isUnbounded() || other.ending.isUnbounded()) {
      return ending.isUnbounded();
    } else if (converged == other.ending.isConverged()) {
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
