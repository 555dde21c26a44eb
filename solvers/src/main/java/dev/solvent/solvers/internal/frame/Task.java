package dev.solvent.solvers.internal.frame;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Differences;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import dev.solvent.solvers.internal.sparse.L1Term;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A problem as the user wrote it down.
 *
 * @param objective a function of the parts of a point
 * @param derivatives how many orders of derivative the objective has: 0, 1 or 2
 * @param l1 a term that is added to the objective, which is then its smooth part
 */
public record Task(
    Manifold manifold,
    Function<List<Tensor>, Tensor> objective,
    int derivatives,
    @Nullable Preconditioner preconditioner,
    List<Constraint> constraints,
    @Nullable L1Term l1,
    Meter meter) {
  /** A function of the point's parts, whose elements must be 0, or at most 0. */
  public record Constraint(Function<List<Tensor>, Tensor> function, boolean atMostZero) {}

  /** Whether there are extra constraints. */
  public boolean isConstrained() {
    return !constraints.isEmpty();
  }

  /** The same task with another preconditioner, or none. */
  public Task with(@Nullable Preconditioner other) {
    return new Task(manifold, objective, derivatives, other, constraints, l1, meter);
  }

  /** The objective as a function of the manifold's own variable. */
  public Cost cost() {
    return costOn(manifold, preconditioner);
  }

  /** The objective as a function of other coordinates for the same set. */
  Cost costOn(Manifold domain, @Nullable Preconditioner inverse) {
    Cost cost =
        new Cost(domain, z -> objective.apply(domain.lift(z)), inverse, derivatives == 2, meter);
    return derivatives == 0 ? Differences.ofValues(cost) : cost;
  }
}
