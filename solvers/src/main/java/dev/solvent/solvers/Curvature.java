package dev.solvent.solvers;

/** The smallest eigenvalue of the Riemannian Hessian at a result, and what it says of the point. */
public record Curvature(Verdict verdict, double smallestEigenvalue) {
  /** What kind of point it is. */
  public enum Verdict {
    /** The objective rises in every direction: a strict local minimum. */
    MINIMUM,
    /** The objective falls in some direction: a saddle or a maximum. */
    SADDLE,
    /**
     * The eigenvalue is zero within its accuracy, as under a symmetry, or the point is not
     * stationary.
     */
    INCONCLUSIVE
  }
}
