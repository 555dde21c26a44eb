package dev.solvent.training.internal;

import ai.djl.nn.Block;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.optimizers.OptimizerBuilder;
import dev.solvent.optimizers.Optimizers;

/**
 * The optimizers, with their default rates for the shallow and for the deep networks. Those are the
 * CDOpt paper's, save for Ranger's 0.3, which leaves LeNet at chance, and for Muon's, which is its
 * authors'.
 */
enum OptimizerChoice {
  SGD(0.02, 0.01),
  ADAM(0.001, 3e-4),
  ADAMW(0.001, 3e-4),
  RADAM(0.003, 0.001),
  ADAMOD(0.001, 3e-4),
  DIFFGRAD(0.001, 3e-4),
  YOGI(0.01, 0.01),
  RANGER(0.01, 0.01),
  LOOKAHEAD(0.01, 0.01),
  MUON(0.02, 0.02);

  private final double shallowRate;
  private final double deepRate;

  OptimizerChoice(double shallowRate, double deepRate) {
    this.shallowRate = shallowRate;
    this.deepRate = deepRate;
  }

  double defaultRate(Architecture model) {
    return model.hasBatchNorm() ? deepRate : shallowRate;
  }

  Optimizer build(Tracker rate, Block network) {
    OptimizerBuilder<?> builder =
        switch (this) {
          case SGD -> Optimizers.sgd().optMomentum(0.9);
          case ADAM -> Optimizers.adam();
          case ADAMW -> Optimizers.adamW();
          case RADAM -> Optimizers.radam();
          case ADAMOD -> Optimizers.adaMod();
          case DIFFGRAD -> Optimizers.diffGrad();
          case YOGI, LOOKAHEAD -> Optimizers.yogi();
          case RANGER -> Optimizers.ranger();
          case MUON -> Optimizers.muon(network);
        };
    Optimizer optimizer = builder.optLearningRateTracker(rate).build();
    return this == LOOKAHEAD ? Optimizers.lookahead(optimizer).build() : optimizer;
  }
}
