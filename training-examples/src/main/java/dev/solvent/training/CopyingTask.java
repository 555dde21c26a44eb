package dev.solvent.training;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.recurrent.RNN;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.ParameterStore;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.initializer.NormalInitializer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.translate.Batchifier;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.ManifoldRNN;
import dev.solvent.layers.RecurrentBuilder;
import dev.solvent.optimizers.Optimizers;
import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;

/**
 * The copying task (Arjovsky, Shah and Bengio): an RNN sees 10 symbols, waits, and must repeat them
 * at a cue. An orthogonal hidden weight neither fades nor amplifies them while it waits.
 */
public final class CopyingTask {
  private static final int LENGTH = 10;
  private static final int SYMBOLS = 8;
  private static final int BLANK = SYMBOLS;
  private static final int CUE = SYMBOLS + 1;
  private static final int BATCH = 64;

  private CopyingTask() {}

  /** What becomes of the hidden weight. */
  enum Hidden {
    PULLED_BACK("Orthogonal RNN, by pull-back"),
    DISSOLVED("Orthogonal RNN, by dissolving"),
    FREE("Unconstrained RNN");

    private final String title;

    Hidden(String title) {
      this.title = title;
    }
  }

  /** Takes {@code [DELAY [STEPS]]}, by default 100 and 1200, and trains each network. */
  public static void main(String[] args) {
    Offline.enable();
    int delay = args.length > 0 ? Integer.parseInt(args[0]) : 100;
    int steps = args.length > 1 ? Integer.parseInt(args[1]) : 1200;
    for (Hidden hidden : Hidden.values()) {
      System.out.printf(
          Locale.ROOT,
          "%s: %.1f%% of the symbols recalled (guessing gives 12.5%%)%n",
          hidden.title,
          100 * recall(hidden, delay, steps));
    }
  }

  /** Trains a network, and returns the share of unseen symbols that its export recalls. */
  static double recall(Hidden hidden, int delay, int steps) {
    Engine.getInstance().setRandomSeed(1);
    RecurrentBuilder<ManifoldRNN> rnn =
        ManifoldRNN.builder()
            .setStateSize(128)
            .setActivation(RNN.Activation.TANH)
            .optHasBiases(false)
            .optPenalty(1);
    Block network =
        new SequentialBlock()
            .add(hidden == Hidden.FREE ? rnn.buildUnconstrained() : rnn.build())
            .addSingleton(states -> states.get(":, -" + LENGTH + ":").reshape(-1, states.size(2)))
            .add(Linear.builder().setUnits(SYMBOLS).build());
    // Small inputs keep tanh near its linear range, where an orthogonal matrix loses nothing.
    network.setInitializer(
        new NormalInitializer(0.01f), parameter -> parameter.getName().endsWith("i2h_WEIGHT"));
    Optimizer adam =
        Optimizers.adam()
            .optLearningRateTracker(step -> 1e-3f * (1 - (step - 1f) / steps))
            .optClipGradientNorm(1, network)
            .build();
    SplittableRandom random = new SplittableRandom(1);
    try (Model model = Model.newInstance("copying")) {
      model.setBlock(network);
      try (Trainer trainer =
          model.newTrainer(
              new DefaultTrainingConfig(
                      Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
                  .optOptimizer(
                      hidden == Hidden.PULLED_BACK ? Constraints.pullBack(adam, network) : adam))) {
        trainer.initialize(new Shape(1, delay + 2 * LENGTH, CUE + 1));
        for (int step = 0; step < steps; step++) {
          try (Batch batch = sequences(model.getNDManager(), delay, BATCH, random)) {
            EasyTrain.trainBatch(trainer, batch);
            trainer.step();
          }
        }
      }
      try (Batch unseen = sequences(model.getNDManager(), delay, 500, random)) {
        NDManager manager = unseen.getManager();
        NDArray answers =
            Constraints.export(network, manager)
                .forward(new ParameterStore(manager, false), unseen.getData(), false)
                .head()
                .argMax(1);
        return answers
            .eq(unseen.getLabels().head())
            .toType(DataType.FLOAT64, false)
            .mean()
            .getDouble();
      }
    }
  }

  private static Batch sequences(NDManager parent, int delay, int count, SplittableRandom random) {
    int time = delay + 2 * LENGTH;
    long[] symbols = random.longs((long) count * LENGTH, 0, SYMBOLS).toArray();
    long[] tokens = new long[count * time];
    Arrays.setAll(
        tokens,
        i ->
            i % time < LENGTH
                ? symbols[i / time * LENGTH + i % time]
                : i % time == LENGTH + delay - 1 ? CUE : BLANK);
    NDManager manager = parent.newSubManager();
    NDArray inputs = manager.create(tokens, new Shape(count, time)).oneHot(CUE + 1);
    return new Batch(
        manager,
        new NDList(inputs),
        new NDList(manager.create(symbols)),
        count,
        Batchifier.STACK,
        Batchifier.STACK,
        0,
        0);
  }
}
