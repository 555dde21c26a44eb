package dev.solvent.solvers;

/**
 * What a listener is told at the start and after each step. Without pull-back, the value and the
 * stationarity are those of the dissolved function.
 */
public record Iteration(long index, double value, double stationarity, double seconds) {}
