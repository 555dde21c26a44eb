package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;

/** The violation of the extra constraints as a function of its own, which may have local minima. */
record Violation(ConstrainedSearch search) {
  private static final int STARTS = 16;

  /** Whether no small step reduces it. */
  boolean isTrap(Kkt at) {
    Iterate violation = new PulledBack(search.cost.with(this::halfSquared)).at(at.x());
    return violation != null && violation.gradientNorm() <= 1e-3 * Math.sqrt(2 * violation.value());
  }

  /** Minimises it: from here, from nearby, and then from random points. */
  Kkt least(Kkt from) {
    double tolerance = search.relativeTolerance * search.size();
    double enough = Math.max(from.distance() / 1000, Math.min(from.distance() / 100, tolerance));
    Kkt best = from;
    for (int attempt = 0;
        attempt < STARTS && best.distance() > enough && search.run.mustStop() == null;
        attempt++) {
      Outcome feasible =
          search.minimize(this::halfSquared, start(from.x(), attempt), 1e-2 * tolerance, 500);
      Kkt found = feasible == null ? null : search.withoutMultipliers(feasible.x());
      best = found != null && length(found) < length(best) ? found : best;
    }
    return best;
  }

  private Tensor start(Tensor here, int attempt) {
    if (attempt == 0) {
      return here;
    }
    Tensor random = search.run.anotherStart(attempt, here);
    Iterate nearby =
        attempt > 2 ? null : new PulledBack(search.cost).at(here.addScaled(random, 0.1 * attempt));
    return nearby == null ? random : nearby.x();
  }

  private double length(Kkt at) {
    return Vectors.length(search.constraints.clamp(at.k()));
  }

  private Tensor halfSquared(Tensor x) {
    Tensor violations = search.constraints.clamp(search.constraints.at(x));
    return violations.dot(violations).mul(0.5);
  }
}
