package dev.solvent.training;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.Trainer;
import ai.djl.training.loss.Loss;
import ai.djl.translate.TranslateException;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.datasets.ImageData;
import dev.solvent.layers.Constraint;
import dev.solvent.layers.Constraints;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.training.internal.Confusion;
import dev.solvent.training.internal.FashionSample;
import java.io.IOException;
import java.util.Locale;

/**
 * Trains a network of stock DJL blocks, then makes its convolutions orthogonal and fine-tunes it.
 */
public final class ConstrainAfterTraining {
  private ConstrainAfterTraining() {}

  /** Runs on the built-in sample, and prints the accuracy at each stage. */
  public static void main(String[] args) throws IOException, TranslateException {
    Offline.enable();
    ImageData data = FashionSample.load();
    Engine.getInstance().setRandomSeed(1);
    try (Model model = Model.newInstance("lenet")) {
      Block stock = LeNet.build(data.train().classNames().size(), LayerChoice.NONE);
      fit(model, stock, data);
      show("Trained without constraints", model, stock, data);

      Block constrained =
          Constraints.constrain(
              stock,
              (name, parameter) -> name.endsWith("Conv2d_weight"),
              Constraint.on(Manifolds::stiefel).withScale(Math.sqrt(2)));
      show("Projected", model, constrained, data);

      fit(model, constrained, data);
      show(
          "Fine-tuned and exported",
          model,
          Constraints.export(constrained, model.getNDManager()),
          data);
    }
  }

  private static void fit(Model model, Block network, ImageData data)
      throws IOException, TranslateException {
    model.setBlock(network);
    DefaultTrainingConfig config =
        new DefaultTrainingConfig(Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
            .optOptimizer(Optimizers.adam().build());
    try (Trainer trainer = model.newTrainer(config)) {
      trainer.initialize(new Shape(1).addAll(data.train().shape()));
      EasyTrain.fit(trainer, 3, data.trainingBatches(64, 1), null);
    }
  }

  private static void show(String stage, Model model, Block network, ImageData data) {
    System.out.printf(
        Locale.ROOT,
        "%s: %.1f%%%n",
        stage,
        100 * Confusion.of(network, data, 250, model.getNDManager(), () -> {}).accuracy());
  }
}
