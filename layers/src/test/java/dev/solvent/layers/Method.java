package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;

/** The two ways to train, each as its one line of a user's program. */
enum Method {
  DISSOLVE,
  PULL_BACK;

  DefaultTrainingConfig config(Block network, Loss loss, Optimizer optimizer) {
    return this == DISSOLVE
        ? new DefaultTrainingConfig(Constraints.penalize(loss, network)).optOptimizer(optimizer)
        : new DefaultTrainingConfig(loss).optOptimizer(Constraints.pullBack(optimizer, network));
  }
}
