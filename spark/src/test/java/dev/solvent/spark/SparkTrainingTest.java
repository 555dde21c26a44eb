package dev.solvent.spark;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.ManifoldDense;
import dev.solvent.optimizers.CheckpointFolder;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Memory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SparkTrainingTest extends WithSpark {
  private static final Shape INPUT = new Shape(1, 4, 4);
  private static final SparkTraining TRAINING =
      SparkTraining.of(
              SparkTrainingTest::network,
              INPUT,
              Loss::softmaxCrossEntropyLoss,
              SparkTrainingTest::adam)
          .withWorkers(2)
          .withBatchSize(16)
          .withLocalSteps(5)
          .withEpochs(2);

  @TempDir Path folder;

  private static Block network() {
    return new SequentialBlock()
        .addAll(
            Conv2d.builder().setFilters(4).setKernelShape(new Shape(2, 2)).build(),
            BatchNorm.builder().build(),
            Blocks.batchFlattenBlock(),
            ManifoldDense.builder().setUnits(8).build(),
            Activation.reluBlock(),
            Linear.builder().setUnits(2).build());
  }

  private static Optimizer adam() {
    return Optimizers.adam().optLearningRate(0.01).build();
  }

  /** Sorted by class, which is the sign of the sum of the first three pixels. */
  private static List<double[]> examples(int count) {
    SplittableRandom random = new SplittableRandom(count);
    return Stream.generate(() -> random.doubles(17, -1, 1).toArray())
        .limit(count)
        .peek(row -> row[16] = row[0] + row[1] + row[2] > 0 ? 1 : 0)
        .sorted(Comparator.comparingDouble(row -> row[16]))
        .toList();
  }

  private static double[] weights(Block network) {
    return network.getParameters().values().stream()
        .flatMapToDouble(parameter -> Arrays.stream(NativeArrays.toDoubles(parameter.getArray())))
        .toArray();
  }

  @Test
  void aSortedTableIsLearntAndExported() throws IOException {
    List<SparkTraining.Round> rounds = new ArrayList<>();
    SparkTraining.Trained trained =
        TRAINING
            .withWorkers(7)
            .withEpochs(10)
            .withListener(rounds::add)
            .fit(manager, partitioned(examples(1500), 0, 1400, 100));
    assertThat(trained.exported().toString()).doesNotContain("Manifold");
    assertThat(Constraints.feasibility(trained.network(), trained.exported())).isLessThan(1e-5);
    assertThat(rounds.get(rounds.size() - 1).step()).isEqualTo(trained.steps());
    NDArray unseen =
        manager.create(examples(400).toArray(double[][]::new)).toType(DataType.FLOAT32, false);
    NDArray answers =
        trained
            .exported()
            .forward(
                new ParameterStore(manager, false),
                new NDList(unseen.get(":, :16").reshape(-1, 1, 4, 4)),
                false)
            .head()
            .argMax(1);
    assertThat(answers.eq(unseen.get(":, 16")).sum().getLong()).isGreaterThan(375);
    assertThat(CONTEXT.getPersistentRDDs()).isEmpty();
  }

  /**
   * With one whole-shard step of plain descent per round, the average is a step on all the rows.
   */
  @Test
  void averagingIsWeightedByRows() throws IOException {
    List<double[]> rows = examples(11);
    SparkTraining descent =
        SparkTraining.of(
                () -> ManifoldDense.builder().setUnits(2).build(),
                new Shape(15),
                Loss::l2Loss,
                () -> Optimizers.sgd().optLearningRate(0.1).optMomentum(0.5).build())
            .withEpochs(4);
    double[] alone = weights(descent.withWorkers(1).fit(manager, partitioned(rows, 11)).network());
    assertClose(
        weights(descent.withWorkers(9).fit(manager, partitioned(rows, 5, 6)).network()),
        alone,
        1e-6);

    Block start =
        descent.withEpochs(1).withWorkers(1).fit(manager, partitioned(rows, 11)).network();
    assertThat(weights(start)).isNotEqualTo(alone);
  }

  @Test
  void pullBackLearnsEndsEachRoundOnTheManifoldAndResumes() throws IOException {
    List<Double> losses = new ArrayList<>();
    SparkTraining pulled =
        SparkTraining.of(
                SparkTrainingTest::network,
                INPUT,
                Loss::softmaxCrossEntropyLoss,
                copy -> Constraints.pullBack(adam(), copy))
            .withWorkers(2)
            .withBatchSize(16)
            .withLocalSteps(5);
    List<double[]> rows = examples(600);
    Block whole =
        pulled
            .withEpochs(3)
            .withListener(round -> losses.add(round.loss()))
            .fit(manager, partitioned(rows, 600))
            .network();
    assertThat(losses.get(losses.size() - 1)).isLessThan(losses.get(0) / 2);
    assertThat(Constraints.feasibility(whole)).isLessThan(1e-5);

    pulled.withCheckpoints(folder).fit(manager, partitioned(rows, 600));
    assertThat(
            weights(
                pulled
                    .withCheckpoints(folder)
                    .withEpochs(3)
                    .fit(manager, partitioned(rows, 600))
                    .network()))
        .isEqualTo(weights(whole));
  }

  @Test
  void failedTasksAResumedRunAndOtherPartitionsGiveTheSameWeights() throws IOException {
    List<double[]> rows = examples(300);
    double[] whole = weights(TRAINING.fit(manager, partitioned(rows, 300)).network());
    SparkTraining flaky =
        SparkTraining.of(
                SparkTrainingTest::network,
                INPUT,
                Loss::softmaxCrossEntropyLoss,
                () -> {
                  failOnce();
                  return adam();
                })
            .withBatchSize(16)
            .withLocalSteps(5)
            .withCheckpoints(folder);
    flaky.withWorkers(2).fit(manager, partitioned(rows, 100, 0, 200));
    assertThat(takeFailures()).isPositive();
    // A collector that is open elsewhere in the JVM is no obstacle.
    try (GradientCollector elsewhere = Engine.getInstance().newGradientCollector()) {
      assertThat(weights(flaky.withEpochs(2).fit(manager, partitioned(rows, 299, 1)).network()))
          .isEqualTo(whole);
    }
    takeFailures();
    try (CheckpointFolder saved = CheckpointFolder.open(folder)) {
      Block restored = network();
      restored.initialize(manager, DataType.FLOAT32, new Shape(1).addAll(INPUT));
      saved.latest().orElseThrow().restore(restored, adam());
      assertThat(weights(restored)).isEqualTo(whole);
    }
    assertThatThrownBy(() -> flaky.withBatchSize(8).fit(manager, partitioned(rows, 300)))
        .hasMessageContainingAll("batch=16", "batch=8");
    assertThatThrownBy(() -> flaky.fit(manager, partitioned(rows, 300)))
        .hasMessageContaining("past epoch 1");
    rows.get(0)[16] = 1;
    assertThatThrownBy(() -> flaky.withEpochs(3).fit(manager, partitioned(rows, 300)))
        .hasMessageContaining("content=");
  }

  @Test
  void equalRowsAreSpreadOverTheWorkersInAnyPartitioning() {
    List<double[]> rows = IntStream.range(0, 4000).mapToObj(i -> new double[] {i % 2}).toList();
    List<Shard> shards = Shard.deal(partitioned(rows, 4000), 4).collect();
    for (Shard shard : shards) {
      assertThat(shard.examples().length).isBetween(900, 1100);
      assertThat(Arrays.stream(shard.examples()).filter(row -> row[0] == 1).count())
          .isBetween(420L, 580L);
    }
    assertThat(Shard.deal(partitioned(rows, 1, 2999, 1000), 4).collect())
        .usingRecursiveComparison()
        .isEqualTo(shards);
  }

  @Test
  void anEpochHasEachRowOnceAndNoBatchOfOne() {
    for (int size = 2; size <= 21; size++) {
      float[][] rows = new float[size][1];
      List<List<float[]>> batches = new Shard(0, rows).batches(1, 11, 2, 0, 11);
      assertThat(batches).allSatisfy(batch -> assertThat(batch).hasSizeBetween(2, 3));
      assertThat(batches.stream().flatMap(List::stream).distinct()).hasSize(size);
      assertThat(batches.stream().mapToInt(List::size).sum()).isEqualTo(size);
    }
  }

  @Test
  void djlsOptimizerLeavesAsMuchBehindAfterAnyNumberOfEpochs() throws IOException {
    SparkTraining stock =
        SparkTraining.of(
            () -> Linear.builder().setUnits(1).build(),
            new Shape(16),
            Loss::l2Loss,
            () -> Optimizer.adam().build());
    stock.fit(manager, partitioned(examples(20), 20));
    int once = Memory.liveArrays(manager);
    stock.withEpochs(3).fit(manager, partitioned(examples(20), 20));
    assertThat(Memory.liveArrays(manager)).isEqualTo(2 * once);
  }

  @Test
  void mistakesNameTheCause() {
    List<double[]> rows = examples(40);
    assertThatThrownBy(() -> TRAINING.fit(manager, SPARK.range(5)))
        .hasMessageContainingAll("1 numbers", "a label must follow");
    assertThatThrownBy(() -> TRAINING.withLocalSteps(0)).hasMessageContaining("at least 1");
    Block built = network();
    assertThatThrownBy(
            () -> SparkTraining.of(() -> built, INPUT, Loss::l2Loss, SparkTrainingTest::adam))
        .hasMessageContainingAll("network's factory", "SequentialBlock");
    assertThatThrownBy(
            () ->
                SparkTraining.of(
                        () -> Linear.builder().setUnits(1).build(),
                        new Shape(16),
                        Loss::l2Loss,
                        () -> Optimizers.sgd().optLearningRate(1e20).build())
                    .withBatchSize(2)
                    .fit(manager, partitioned(rows, 40)))
        .isInstanceOf(ArithmeticException.class)
        .hasMessageContaining("diverged");
    List<double[]> oneHot = rows.stream().map(row -> Arrays.copyOf(row, 18)).toList();
    assertThatThrownBy(() -> TRAINING.fit(manager, partitioned(oneHot, 40)))
        .hasMessageContainingAll("2 numbers", "one-hot");
    rows.get(7)[16] = 0.5;
    assertThatThrownBy(() -> TRAINING.fit(manager, partitioned(rows, 40)))
        .hasMessageContaining("label is 0.5");
    rows.get(7)[16] = 5;
    assertThatThrownBy(() -> TRAINING.fit(manager, partitioned(rows, 40)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("labels", "5");
  }
}
