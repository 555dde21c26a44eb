package dev.solvent.layers;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.PinnedBuffers;

/** A network in DJL's own trainer, stepped by hand. */
final class Lesson implements AutoCloseable {
  final Model model;
  final Trainer trainer;

  Lesson(Block network, DefaultTrainingConfig config, long seed, long... input) {
    this(Model.newInstance("lesson"), network, config, seed, input);
  }

  Lesson(Model model, Block network, DefaultTrainingConfig config, long seed, long... input) {
    Engine.getInstance().setRandomSeed((int) seed);
    this.model = model;
    model.setBlock(network);
    trainer = model.newTrainer(config);
    trainer.initialize(new Shape(input));
  }

  /** Takes a step, and returns the loss before it. */
  double step(NDArray data, NDArray labels) {
    try (NDManager batch = trainer.getManager().newSubManager()) {
      double value;
      try (GradientCollector collector = trainer.newGradientCollector()) {
        // Under pull-back the loss is DJL's own, whose numbers a garbage collection could free.
        NDArray loss =
            PinnedBuffers.run(
                batch,
                () ->
                    trainer
                        .getLoss()
                        .evaluate(
                            new NDList(NativeArrays.copy(labels, batch)),
                            trainer.forward(new NDList(NativeArrays.copy(data, batch)))));
        value = loss.getFloat();
        collector.backward(loss);
      }
      trainer.step();
      return value;
    }
  }

  /** Takes steps on one batch, and returns the last loss. */
  double repeat(int steps, NDArray data, NDArray labels) {
    double loss = Double.NaN;
    for (int step = 0; step < steps; step++) {
      loss = step(data, labels);
    }
    return loss;
  }

  @Override
  public void close() {
    trainer.close();
    model.close();
  }
}
