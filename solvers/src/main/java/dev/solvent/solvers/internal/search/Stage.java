package dev.solvent.solvers.internal.search;

import dev.solvent.solvers.Solvers.Subproblem;
import dev.solvent.solvers.internal.constrained.AugmentedLagrangian;
import dev.solvent.solvers.internal.constrained.ConstrainedMethod;
import dev.solvent.solvers.internal.constrained.SequentialQuadratic;
import dev.solvent.solvers.internal.landscape.Dissolved;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.loop.Descent;
import dev.solvent.solvers.internal.method.LevenbergMarquardt;
import dev.solvent.solvers.internal.method.ManPg;
import dev.solvent.solvers.internal.method.Method;
import dev.solvent.solvers.internal.method.TrustRegion;
import dev.solvent.solvers.internal.sparse.L1Term;
import dev.solvent.solvers.internal.sparse.Penalized;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * One solver's turn at a start.
 *
 * @param way how smooth functions are descended
 * @param constrained how extra constraints are met, if there are any
 * @param allowance the steps after which it is overdue
 * @param isNewton whether it takes a few dear steps, and so does better to begin again than where
 *     another solver has strayed
 */
record Stage(
    Descent.Way way, Supplier<ConstrainedMethod> constrained, long allowance, boolean isNewton) {
  private static final long UNLIMITED = Long.MAX_VALUE;

  /** Newton's method needs a few dozen steps where there is a minimum to converge to. */
  private static final long NEWTON_STEPS = 60;

  /**
   * The turns, in order. A named solver has the only one. The default begins with the cheapest
   * steps, and goes over to second-order ones once it has spent about what those would cost.
   *
   * @param constraints the number of elements of the extra constraints
   */
  static List<Stage> plan(Settings settings, long unknowns, long constraints) {
    Descent.Way cheap = way(settings, settings.method);
    Descent.Way thorough = way(settings, () -> new TrustRegion(Subproblem.STEIHAUG));
    Supplier<ConstrainedMethod> lagrangian = () -> new AugmentedLagrangian(settings.penaltyGrowth);
    if (!settings.automatic) {
      Supplier<ConstrainedMethod> named =
          Objects.requireNonNullElse(settings.constrainedMethod, lagrangian);
      boolean newton = constraints > 0 && named.get() instanceof SequentialQuadratic;
      return List.of(new Stage(cheap, named, newton ? NEWTON_STEPS : UNLIMITED, newton));
    } else if (constraints == 0) {
      return List.of(
          new Stage(cheap, lagrangian, Math.min(100 + 10 * unknowns, 3000), false),
          new Stage(thorough, lagrangian, UNLIMITED, false));
    }
    double denseCost = 100 + (10 + unknowns / 20.0) * (double) (unknowns + constraints);
    long steps =
        (long) (Math.min(denseCost, 30_000) * AugmentedLagrangian.slowness(settings.penaltyGrowth));
    Stage first = new Stage(cheap, lagrangian, steps, false);
    Stage last = new Stage(thorough, lagrangian, 3 * steps, false);
    return SequentialQuadratic.suits(unknowns, constraints)
        ? List.of(first, new Stage(cheap, SequentialQuadratic::new, 5 * NEWTON_STEPS, true), last)
        : List.of(first, last);
  }

  /**
   * Gauss-Newton steps converge slowly where the residuals stay large, and Newton's then follow.
   */
  static List<Stage> leastSquares(Settings settings) {
    Descent.Way thorough = way(settings, () -> new TrustRegion(Subproblem.STEIHAUG));
    return List.of(
        new Stage(
            way(settings, LevenbergMarquardt::new), SequentialQuadratic::new, NEWTON_STEPS, false),
        new Stage(thorough, SequentialQuadratic::new, UNLIMITED, false));
  }

  /** The one turn for an objective with an L1 term, which has no extra constraints. */
  static List<Stage> proximal(L1Term l1) {
    Descent.Way way = new Descent.Way(ManPg::new, (cost, start) -> new Penalized(cost, l1));
    return List.of(new Stage(way, SequentialQuadratic::new, UNLIMITED, false));
  }

  /** Cheap steps whose line searches are long, as along the edge of a domain, count for several. */
  boolean isOverdue(long steps, long evaluations) {
    return (isNewton ? steps : Math.max(steps, evaluations / 4)) >= allowance;
  }

  private static Descent.Way way(Settings settings, Supplier<Method> method) {
    return new Descent.Way(
        method,
        (cost, start) ->
            settings.pullBack ? new PulledBack(cost) : new Dissolved(cost, start, settings.beta));
  }
}
