package dev.solvent.solvers.internal.verdict;

import ai.djl.ndarray.types.DataType;

/**
 * How near a solution a point must be.
 *
 * @param absolute a bound on the residual in the user's units, or NaN
 * @param relative a bound on each of its parts, as a share of that part's scale
 * @param given whether the user chose either, which is then taken at its word
 */
public record Tolerance(double absolute, double relative, boolean given) {
  /** Takes NaN for what the user left open. {@code usual} is the method's default in float64. */
  public static Tolerance of(double absolute, double relative, double usual, DataType type) {
    double fallback = type == DataType.FLOAT32 ? Math.pow(usual, 5.0 / 9) : usual;
    return new Tolerance(
        absolute,
        Double.isNaN(relative) ? fallback : relative,
        !Double.isNaN(absolute) || !Double.isNaN(relative));
  }

  boolean isAbsolute() {
    return !Double.isNaN(absolute);
  }

  /** The share of its own size by which an unknown may still be off. */
  double accuracy() {
    return Math.pow(relative, 2.0 / 3);
  }
}
