package dev.solvent.solvers;

/**
 * How far a point can be from the global minimum.
 *
 * @param value the objective at the point
 * @param lowerBound a value that no point, of any rank, is below
 * @param certified whether the two agree to a part in a million; or, for a value near 0, to
 *     rounding
 */
public record Certificate(double value, double lowerBound, boolean certified) {}
