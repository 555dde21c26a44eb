package dev.solvent.solvers.internal.loop;

import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.verdict.Ending;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The steps, evaluations and time of one solve: what has been spent, and what is allowed. */
public final class Budget implements Meter {
  private final long began = System.nanoTime();
  private final long maxIterations;
  private final Duration timeLimit;
  private long iterations;
  private long iterationsBeforeStart;
  private long evaluations;
  private long products;

  /** The steps are limited for each start, and the time for all together. */
  public Budget(long maxIterations, Duration timeLimit) {
    this.maxIterations = maxIterations;
    this.timeLimit = timeLimit;
  }

  /** Gives a new start its steps. */
  public void beginStart() {
    iterationsBeforeStart = iterations;
  }

  /** Why the present start must end now, or null. */
  public @Nullable Ending exhausted() {
    if (isCutOff()) {
      return Thread.currentThread().isInterrupted() ? Ending.INTERRUPTED : Ending.TIME_LIMIT;
    }
    return iterations - iterationsBeforeStart >= maxIterations ? Ending.ITERATION_LIMIT : null;
  }

  @Override
  public boolean isCutOff() {
    return Thread.currentThread().isInterrupted()
        || Duration.ofNanos(System.nanoTime() - began).compareTo(timeLimit) >= 0;
  }

  /** Counts a step. */
  public void countStep() {
    iterations++;
  }

  @Override
  public void countEvaluation() {
    evaluations++;
  }

  @Override
  public void countProduct() {
    products++;
  }

  /** The steps so far, over all starts. */
  public long iterations() {
    return iterations;
  }

  /** The calls of the objective so far. */
  public long evaluations() {
    return evaluations;
  }

  /** The time so far. */
  public double seconds() {
    return (System.nanoTime() - began) / 1e9;
  }

  @Override
  public String toString() {
    return iterations
        + " steps, "
        + evaluations
        + " evaluations and "
        + products
        + " Hessian products";
  }
}
