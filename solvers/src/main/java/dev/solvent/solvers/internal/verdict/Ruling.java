package dev.solvent.solvers.internal.verdict;

import dev.solvent.solvers.internal.frame.Estimate;

/** What is to happen at an estimate. */
public sealed interface Ruling {
  /** The method is to take its next step. */
  Ruling PROCEED = new Proceed();

  /** The type of {@link #PROCEED}. */
  record Proceed() implements Ruling {}

  /** A lower point has been found, and the method is to go on from there. */
  record Move(Estimate to) implements Ruling {}

  /** The loop ends, at a point of the manifold. */
  record End(Ending ending, Estimate at) implements Ruling {}
}
