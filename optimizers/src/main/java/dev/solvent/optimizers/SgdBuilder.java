package dev.solvent.optimizers;

/** Builds stochastic gradient descent. */
public final class SgdBuilder extends OptimizerBuilder<SgdBuilder> {
  private double momentum;
  private boolean nesterov;

  SgdBuilder() {
    super(0.01);
  }

  /** Sets the momentum, which is none by default. */
  public SgdBuilder optMomentum(double factor) {
    momentum = belowOne("The momentum", factor);
    return this;
  }

  /** Sets whether the momentum is Nesterov's. By default it is not. */
  public SgdBuilder optNesterov(boolean lookAhead) {
    nesterov = lookAhead;
    return this;
  }

  @Override
  UpdateRule rule() {
    if (nesterov && momentum == 0) {
      throw new IllegalArgumentException("Nesterov's method needs a momentum above 0");
    }
    return new SgdRule(momentum, nesterov);
  }

  @Override
  SgdBuilder self() {
    return this;
  }
}
