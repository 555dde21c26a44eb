package dev.solvent.optimizers;

import ai.djl.training.optimizer.Optimizer;

/** Builds Adam or one of its relatives. */
public final class AdamBuilder extends OptimizerBuilder<AdamBuilder> {
  private final AdamRule.Variant variant;
  private double beta1 = 0.9;
  private double beta2 = 0.999;
  private double epsilon = 1e-8;

  AdamBuilder(AdamRule.Variant variant) {
    super(0.001);
    this.variant = variant;
  }

  /** Sets how slowly the mean of the gradient forgets. */
  public AdamBuilder optBeta1(double factor) {
    beta1 = belowOne("beta1", factor);
    return this;
  }

  /** Sets how slowly the mean of the squared gradient forgets. */
  public AdamBuilder optBeta2(double factor) {
    beta2 = belowOne("beta2", factor);
    return this;
  }

  /** Sets what is added to the root of the mean square. */
  public AdamBuilder optEpsilon(double amount) {
    if (notNegative("epsilon", amount) == 0) {
      throw new IllegalArgumentException(
          "epsilon must be above 0, or a zero gradient would give NaN");
    }
    epsilon = amount;
    return this;
  }

  @Override
  public Optimizer build() {
    return variant == AdamRule.Variant.RADAMW
        ? Optimizers.lookahead(super.build()).optSyncPeriod(6).build()
        : super.build();
  }

  @Override
  UpdateRule rule() {
    return new AdamRule(variant, beta1, beta2, epsilon);
  }

  @Override
  AdamBuilder self() {
    return this;
  }
}
