package dev.solvent.solvers.internal.landscape;

/** Counts the work of a solve, and says when it must end. */
public interface Meter {
  /** For work outside a solve. */
  Meter NONE =
      new Meter() {
        @Override
        public void countEvaluation() {}

        @Override
        public void countProduct() {}

        @Override
        public boolean isCutOff() {
          return false;
        }
      };

  /** Abandons a step that is under way when the time runs out. */
  final class CutOff extends RuntimeException {
    private static final long serialVersionUID = 1;

    private CutOff() {
      super(null, null, false, false);
    }
  }

  /** Counts a call of the objective. */
  void countEvaluation();

  /** Counts a product with a Hessian. */
  void countProduct();

  /** Whether the time has run out, or the thread was interrupted. */
  boolean isCutOff();

  /** Throws {@link CutOff} if the solve must end. */
  default void check() {
    if (isCutOff()) {
      throw new CutOff();
    }
  }
}
