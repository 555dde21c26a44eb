package dev.solvent.solvers;

/**
 * What a listener is told at the start and after each step. Without pull-back, the value and the
 * stationarity are those of the dissolved function. In the phase of a classical method they are
 * that method's own measures, and NaN if it has none.
 */
public record Iteration(long index, double value, double stationarity, double seconds) {}
