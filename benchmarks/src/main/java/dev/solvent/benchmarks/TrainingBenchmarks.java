package dev.solvent.benchmarks;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.MixedPrecision;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.Vgg19;
import dev.solvent.training.internal.FashionSample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Whole runs of training in each way, by their total time. They learn from real pictures at the
 * command line's rates, since how often pull-back acts depends on both.
 */
final class TrainingBenchmarks implements AutoCloseable {
  private static final String FREE = "unconstrained";
  private static final String PULL_BACK = "pull-back";
  private static final String NARROW = "pull-back in bfloat16";

  // The sample's grey 28 x 28 pictures in CIFAR's shape, with the channels innermost.
  private static final Kernel AS_CIFAR =
      Kernel.of(
          "x: Tensor",
          "torch.contiguous(torch.repeat(torch.pad(x, [2, 2, 2, 2]), [1, 3, 1, 1]), memory_format=2)");

  private final List<Model> models = new ArrayList<>();
  private final ImageBatches batches;
  private final double rate;
  private final UnaryOperator<NDArray> shaping;

  private TrainingBenchmarks(int batch, double rate, UnaryOperator<NDArray> shaping)
      throws IOException {
    batches = FashionSample.load().trainingBatches(batch, 0);
    this.rate = rate;
    this.shaping = shaping;
  }

  static void lenet() throws IOException {
    try (TrainingBenchmarks runs = new TrainingBenchmarks(64, 1e-3, images -> images)) {
      Function<LayerChoice, Block> network = layers -> LeNet.build(10, layers);
      LayerChoice layers = new LayerChoice(true, false, 0.01);
      Map<String, Runnable> rivals = runs.rivals(network, layers);
      rivals.put(
          "a period of 1",
          runs.step(network.apply(layers), (adam, whole) -> Constraints.pullBack(adam, whole, 1)));
      print(Rounds.ofTotals(5, 100, rivals), rivals.keySet());
    }
  }

  static void vgg() throws IOException {
    try (TrainingBenchmarks runs =
        new TrainingBenchmarks(128, 3e-4, images -> AS_CIFAR.array(images.getManager(), images))) {
      Map<String, Runnable> rivals =
          runs.rivals(layers -> Vgg19.build(10, layers), new LayerChoice(false, true, 0.01));
      print(Rounds.ofTotals(3, 12, rivals), rivals.keySet());
    }
  }

  @Override
  public void close() {
    models.forEach(Model::close);
  }

  private static void print(Rounds rounds, Set<String> rivals) {
    rivals.stream()
        .filter(name -> !name.equals(FREE) && !name.equals(NARROW))
        .forEach(name -> rounds.printRatio(name, FREE));
    rounds.printRatio(PULL_BACK, NARROW);
  }

  private Map<String, Runnable> rivals(Function<LayerChoice, Block> network, LayerChoice layers) {
    Map<String, Runnable> rivals = new LinkedHashMap<>();
    rivals.put(FREE, step(network.apply(LayerChoice.NONE), (adam, whole) -> adam));
    rivals.put("dissolving", step(network.apply(layers), (adam, whole) -> adam));
    rivals.put(PULL_BACK, step(network.apply(layers), Constraints::pullBack));
    rivals.put(NARROW, step(MixedPrecision.bfloat16(network.apply(layers)), Constraints::pullBack));
    return rivals;
  }

  private Runnable step(Block network, BiFunction<Optimizer, Block, Optimizer> around) {
    Model model = Model.newInstance("benchmark");
    models.add(model);
    model.setBlock(network);
    Trainer trainer =
        model.newTrainer(
            new DefaultTrainingConfig(Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
                .optOptimizer(
                    around.apply(Optimizers.adam().optLearningRate(rate).build(), network)));
    try (Batch first = batches.batch(trainer.getManager(), 0, 0)) {
      Engine.getInstance().setRandomSeed(0);
      trainer.initialize(shaping.apply(first.getData().head()).getShape());
    }
    AtomicInteger steps = new AtomicInteger();
    int whole = batches.batchesPerEpoch() - 1;
    return () -> {
      int step = steps.getAndIncrement();
      try (Batch batch = batches.batch(trainer.getManager(), step / whole, step % whole);
          GradientCollector collector = trainer.newGradientCollector()) {
        NDList images = new NDList(shaping.apply(batch.getData().head()));
        collector.backward(trainer.getLoss().evaluate(batch.getLabels(), trainer.forward(images)));
      }
      trainer.step();
    };
  }
}
