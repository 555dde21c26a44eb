package dev.solvent.solvers;

/** Why a solve ended. Only {@link #CONVERGED} vouches for the point. */
public enum Status {
  /** The point is on the manifold, and its stationarity and constraints meet the tolerance. */
  CONVERGED,
  /** The iterations ran out. */
  ITERATION_LIMIT,
  /** The time ran out. */
  TIME_LIMIT,
  /** The thread was interrupted. Its interrupt flag stays set. */
  INTERRUPTED,
  /** No step helped, or a doubt could not be settled. {@link Result#message} says which. */
  STALLED,
  /** The objective or its gradient was NaN or infinite wherever the solver turned. */
  NOT_FINITE,
  /** The objective falls without limit. */
  UNBOUNDED,
  /** No point was found that meets the extra constraints. */
  INFEASIBLE
}
