package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How far an estimate is from the Karush-Kuhn-Tucker conditions.
 *
 * @param k the scaled constraints
 * @param lagrangian the Lagrangian's value and Riemannian gradient
 * @param distance the largest scaled violation, in the units of x
 * @param slack the norm of the multipliers times their inequalities
 */
record Kkt(
    double value,
    Tensor multipliers,
    Tensor k,
    Iterate lagrangian,
    double distance,
    double slack,
    double violation,
    double residual) {
  static @Nullable Kkt of(
      Cost cost, ExtraConstraints constraints, ConstrainedMethod.Estimate estimate) {
    Tensor multipliers = estimate.multipliers();
    Iterate at = new PulledBack(lagrangian(cost, constraints, multipliers)).at(estimate.x());
    if (at == null) {
      return null;
    }
    Tensor k = constraints.at(at.x());
    Tensor violations = constraints.inUsersUnits(constraints.clamp(k));
    double slack = Vectors.length(multipliers.mul(k).mul(constraints.isInequality));
    double residual = Math.hypot(Math.hypot(at.gradientNorm(), Vectors.length(violations)), slack);
    return new Kkt(
        cost.value(at.x()),
        multipliers,
        k,
        at,
        largest(constraints.clamp(k)),
        slack,
        largest(violations),
        residual);
  }

  static Cost lagrangian(Cost cost, ExtraConstraints constraints, Tensor multipliers) {
    return cost.with(x -> cost.function().apply(x).add(constraints.at(x).dot(multipliers)));
  }

  static double largest(Tensor vector) {
    return vector.abs().pad(0, 0, 1).max().toDouble();
  }

  Tensor x() {
    return lagrangian.x();
  }

  double stationarity() {
    return lagrangian.gradientNorm();
  }

  List<Tensor> tensors() {
    return Stream.concat(Stream.of(multipliers, k), lagrangian.tensors().stream()).toList();
  }
}
