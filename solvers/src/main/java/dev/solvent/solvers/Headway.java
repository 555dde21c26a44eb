package dev.solvent.solvers;

/** For how many rounds a method for extra constraints has got nowhere. */
final class Headway {
  private static final int PATIENCE = 10;

  private final int patience;
  private final double relativeTolerance;
  private int stuck;
  private int unimproved;
  private double bestError = Double.POSITIVE_INFINITY;
  private double bestValue = Double.POSITIVE_INFINITY;

  Headway(ConstrainedMethod method, double relativeTolerance) {
    patience = method.patience();
    this.relativeTolerance = relativeTolerance;
  }

  void record(Kkt from, Kkt to, double error) {
    stuck = to.distance() > 0.9 * from.distance() ? stuck + 1 : 0;
    boolean progress =
        error < 0.9 * bestError
            || to.value() < bestValue - relativeTolerance * Math.abs(to.value());
    unimproved = progress ? 0 : unimproved + 1;
    bestError = progress ? Math.min(bestError, error) : bestError;
    bestValue = Math.min(bestValue, to.value());
  }

  boolean isViolationStuck() {
    return stuck >= patience;
  }

  boolean isHopeless() {
    return unimproved > PATIENCE * patience;
  }
}
