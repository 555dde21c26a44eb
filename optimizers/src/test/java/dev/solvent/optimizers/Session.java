package dev.solvent.optimizers;

import static dev.solvent.testing.TestArrays.random;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A small network in training, with DJL's own trainer. */
final class Session implements AutoCloseable {
  final Block network;
  final Optimizer optimizer;
  final Model model = Model.newInstance("test");
  private final Trainer trainer;

  Session(Function<Block, Optimizer> optimizerFor, int seed) {
    this(
        new SequentialBlock()
            .add(Linear.builder().setUnits(4).build())
            .add(BatchNorm.builder().build())
            .add(Activation.tanhBlock())
            .add(Linear.builder().setUnits(2).build()),
        optimizerFor,
        seed);
  }

  Session(Block network, Function<Block, Optimizer> optimizerFor, int seed) {
    this.network = network;
    optimizer = optimizerFor.apply(network);
    Engine.getInstance().setRandomSeed(seed);
    model.setBlock(network);
    trainer =
        model.newTrainer(
            new DefaultTrainingConfig(Loss.softmaxCrossEntropyLoss()).optOptimizer(optimizer));
    trainer.initialize(new Shape(1, 3));
  }

  static Stream<Function<Block, Optimizer>> allOptimizers() {
    Tracker falling = step -> 0.1f / step;
    Stream<Supplier<OptimizerBuilder<?>>> builders =
        Stream.of(
            Optimizers::sgd,
            () -> Optimizers.sgd().optMomentum(0.9),
            Optimizers::adam,
            Optimizers::adamW,
            Optimizers::radam,
            Optimizers::adaMod,
            Optimizers::diffGrad,
            Optimizers::yogi,
            Optimizers::ranger);
    return Stream.concat(
        builders.map(
            builder ->
                network ->
                    builder
                        .get()
                        .optLearningRateTracker(falling)
                        .optWeightDecay(0.01)
                        .optClipGradientNorm(0.5, network)
                        .build()),
        Stream.of(
            network -> Optimizers.lookahead(Optimizers.ranger().build()).optSyncPeriod(4).build(),
            network ->
                Optimizers.lookahead(Optimizer.adam().optLearningRateTracker(falling).build())
                    .build(),
            network -> Optimizer.sgd().setLearningRateTracker(falling).optMomentum(0.9f).build()));
  }

  void train(int from, int to) {
    for (int step = from; step < to; step++) {
      backward(step);
      trainer.step();
    }
  }

  void backward(int step) {
    try (NDManager batch = model.getNDManager().newSubManager();
        GradientCollector collector = trainer.newGradientCollector()) {
      NDList x = new NDList(random(batch, step, 6, 3).toType(DataType.FLOAT32, false));
      collector.backward(
          trainer
              .getLoss()
              .evaluate(new NDList(x.head().get(":, :2").argMax(1)), trainer.forward(x)));
    }
  }

  double[] weights() {
    return network.getParameters().values().stream()
        .flatMapToDouble(p -> Arrays.stream(NativeArrays.toDoubles(p.getArray())))
        .toArray();
  }

  @Override
  public void close() {
    trainer.close();
    model.close();
  }
}
