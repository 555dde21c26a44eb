package dev.solvent.optimizers;

import ai.djl.training.optimizer.Optimizer;

/** Builds Lookahead. The rate, decay and clipping are those of the optimizer that it wraps. */
public final class LookaheadBuilder {
  private final Optimizer inner;
  private int period = 5;
  private double fraction = 0.5;

  LookaheadBuilder(Optimizer inner) {
    this.inner = inner;
  }

  /** Sets the number of fast steps for each slow one. The default is 5. */
  public LookaheadBuilder optSyncPeriod(int steps) {
    if (steps < 1) {
      throw new IllegalArgumentException("The sync period must be at least 1, not " + steps);
    }
    period = steps;
    return this;
  }

  /** Sets how much of the way the slow weights go. The default is 0.5. */
  public LookaheadBuilder optSlowStep(double share) {
    if (!(share > 0 && share <= 1)) {
      throw new IllegalArgumentException(
          "The slow step must be above 0 and at most 1, not " + share);
    }
    fraction = share;
    return this;
  }

  /** Builds the optimizer. */
  public Optimizer build() {
    return new Lookahead(inner, period, fraction);
  }
}
