package dev.solvent.solvers.internal.verdict;

import dev.solvent.solvers.Status;

/**
 * Why a loop ended. After some endings the search tries something else; the status and message are
 * what the user is told if nothing else is left.
 */
public enum Ending {
  /** The point is a solution. */
  CONVERGED(Status.CONVERGED, "The point is stationary within the tolerance."),
  /** The objective falls without limit within the constraints. */
  UNBOUNDED(Status.UNBOUNDED, "The objective falls without limit."),
  /** The violation has a positive minimum, and no feasible point was ever seen. */
  INFEASIBLE(
      Status.INFEASIBLE,
      "No point that meets the constraints was found; this one breaks them least."),
  /** The method found no step. */
  STALLED(
      Status.STALLED,
      "No step makes progress. The tolerance may be below rounding, the objective may not be smooth, or a gradient of your own may be wrong."),
  /** The method found no step, and met values that are not finite. */
  NOT_FINITE(
      Status.NOT_FINITE,
      "The objective or its gradient is not finite. Autodiff.detectNan names the op."),
  /** The point looks stationary, but Newton's steps from it do not come to rest. */
  UNSETTLED(
      Status.STALLED,
      "The gradient is small, but Newton's step still predicts a lower point, and the solver could not settle the matter. The problem may be too ill-conditioned for its precision, or have no minimum."),
  /** The frame no longer suits the point. */
  MISFIT(
      Status.STALLED,
      "The sizes of the unknowns keep changing, so no verdict can be given. The problem may have no minimum."),
  /** The method is stuck outside the constraints. */
  TRAPPED(
      Status.STALLED,
      "The solver is stuck where constraints are broken, though they may be possible to meet. Try another start."),
  /** The search has found a feasible point, after a trap. */
  RESTORED(
      Status.STALLED,
      "This point meets the constraints, but from it the solver keeps getting stuck where they are broken."),
  /** The method ran off, outside the constraints. */
  ESCAPED(
      Status.STALLED,
      "The objective falls so steeply outside the constraints that no penalty held the solver to them."),
  /** The method has had the steps that it usually needs. */
  OVERDUE(
      Status.STALLED,
      "Each solver in turn made too little progress. The constraints may be degenerate here, with no multipliers. A named solver goes on up to the iteration limit."),
  /** The user's limit on the steps was reached. */
  ITERATION_LIMIT(
      Status.ITERATION_LIMIT, "The iterations ran out. Allow more, or loosen the tolerance."),
  /** The user's limit on the time was reached. */
  TIME_LIMIT(Status.TIME_LIMIT, "The time ran out."),
  /** The thread was interrupted. */
  INTERRUPTED(Status.INTERRUPTED, "The solve was interrupted.");

  private final Status status;
  private final String message;

  Ending(Status status, String message) {
    this.status = status;
    this.message = message;
  }

  /** The status of a solve that ends so. */
  public Status status() {
    return status;
  }

  /** What the user is told. */
  public String message() {
    return message;
  }

  /** Whether the verdict vouches for the point. */
  public boolean isConverged() {
    return this == CONVERGED;
  }

  /** Whether the verdict found no lower limit. */
  public boolean isUnbounded() {
    return this == UNBOUNDED;
  }
}
