package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.index.NDIndex;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.CheckpointFolder;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Logs;
import dev.solvent.testing.WithManager;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Training that goes wrong recovers as stock layers do, or says so, in both ways to train. */
class RoughTrainingTest extends WithManager {
  private static Block classifier(LayerBuilder<?, ?> first) {
    return new SequentialBlock()
        .add(first.build())
        .add(Activation::relu)
        .add(Linear.builder().setUnits(4).build());
  }

  /** The accuracy of the export on a task that a linear map solves, after 300 steps of SGD. */
  private double accuracy(Method method, long seed, double rate, double spike) {
    Block network =
        new SequentialBlock()
            .add(ManifoldDense.builder().setUnits(16).build())
            .add(Activation::relu)
            .add(classifier(ManifoldDense.builder().setUnits(16)));
    // A weight that cannot grow keeps its noise, so the rate falls at the end.
    Optimizer sgd =
        Optimizers.sgd()
            .optLearningRateTracker(step -> (float) rate * Math.min(1, 3 - step / 100f))
            .optMomentum(0.9)
            .build();
    try (Lesson lesson =
        new Lesson(
            network, method.config(network, Loss.softmaxCrossEntropyLoss(), sgd), seed, 1, 20)) {
      for (int step = 0; step < 300; step++) {
        NDArray x = Nets.floats(manager, 1000 * seed + step, 64, 20);
        lesson.step(step == 50 ? x.mul(spike) : x, classes(x).toType(DataType.FLOAT32, false));
      }
      NDArray x = Nets.floats(manager, -1, 1000, 20);
      NDArray scores = Nets.run(Constraints.export(network, manager), new NDList(x), false).head();
      return scores.argMax(1).eq(classes(x)).sum().getLong() / 1000.0;
    }
  }

  private static NDArray classes(NDArray x) {
    return x.get(":, :4").argMax(1);
  }

  @ParameterizedTest
  @EnumSource
  void oneBatchFortyTimesTooLargeIsRecoveredFrom(Method method) {
    for (int seed = 0; seed < 5; seed++) {
      assertThat(accuracy(method, seed, 0.1, 40)).isGreaterThan(0.85);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aHighRateStillLearns(Method method) {
    for (int seed = 0; seed < 3; seed++) {
      assertThat(accuracy(method, seed, 0.3, 1)).isGreaterThan(0.8);
    }
  }

  @ParameterizedTest
  @EnumSource
  void whatIsNotFiniteIsReportedAtOnceAndTheLastFiniteCheckpointKept(
      Method method, @TempDir Path path) throws Exception {
    Block dense = ManifoldDense.builder().setUnits(2).build();
    DefaultTrainingConfig config =
        method.config(dense, Loss.l2Loss(), Optimizers.sgd().optLearningRate(0.1).build());
    NDArray tens = manager.full(new Shape(4, 3), 10f);
    NDArray zeros = manager.zeros(new Shape(4, 2));
    try (Lesson lesson = new Lesson(dense, config, 1, 1, 3);
        CheckpointFolder folder = CheckpointFolder.open(path)) {
      assertThat(lesson.repeat(50, tens, zeros)).isFinite();
      folder.save(dense, config.getOptimizer(), 50, Map.of());
      assertThat(Logs.during(() -> lesson.step(tens.mul(Float.NaN), zeros)))
          .contains("ERROR", "not finite");
      String later =
          Logs.during(
              () -> {
                for (int step = 52; step < 55; step++) {
                  lesson.step(tens, zeros);
                  folder.save(dense, config.getOptimizer(), step, Map.of());
                }
              });
      assertThat(later).contains("weight is not finite at step 54");
      assertThat(folder.latest().orElseThrow().step()).isEqualTo(50);
      assertThat(Checkpoint.read(path.resolve("diverged.checkpoint")).step()).isEqualTo(54);

      folder.latest().orElseThrow().restore(dense, config.getOptimizer());
      assertThat(lesson.repeat(2, tens, zeros)).isFinite();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aRotationKeepsItsDeterminant(Method method) {
    for (int seed = 0; seed < 5; seed++) {
      Block network =
          classifier(
              ManifoldDense.builder()
                  .setUnits(6)
                  .optManifold((rows, columns) -> Manifolds.rotations(rows)));
      // The larger rate leaps over the singular matrices in one step.
      Optimizer adam = Optimizers.adam().optLearningRate(seed < 3 ? 0.005 : 1).build();
      try (Lesson lesson =
          new Lesson(network, method.config(network, Loss.l2Loss(), adam), seed, 1, 6)) {
        lesson.repeat(
            seed < 3 ? 600 : 50,
            Nets.floats(manager, seed, 32, 6),
            Nets.floats(manager, -seed - 1, 32, 4));
        NDArray exported =
            Constraints.export(network, manager).getParameters().valueAt(0).getArray();
        assertThat(Kernel.of("x: Tensor", "float(torch.linalg_det(x))").number(exported))
            .isCloseTo(1, within(1e-5));
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWeightOnTheEdgeOfTheSimplexCanLeaveIt(Method method) {
    Block linear = Linear.builder().setUnits(1).optBias(false).build();
    linear.initialize(manager, DataType.FLOAT32, new Shape(1, 3));
    NativeArrays.assign(
        linear.getParameters().valueAt(0).getArray(),
        manager.create(new float[] {0.5f, -0.1f, 0.6f}));
    Block network = Constraints.constrain(linear, "weight", Constraint.on(Manifolds::simplex));
    NDArray target = manager.create(new float[][] {{0, 1, 0}});
    Optimizer adam = Optimizers.adam().optLearningRate(0.02).build();
    try (Lesson lesson =
        new Lesson(network, method.config(network, Loss.l2Loss(), adam), 1, 1, 3)) {
      lesson.repeat(500, manager.eye(3), target.transpose());
      assertClose(
          Constraints.export(network, manager).getParameters().valueAt(0).getArray(), target, 0.02);
    }
  }

  static Stream<ManifoldFamily> unbounded() {
    return Stream.of(
        Manifolds::stiefel,
        Manifolds::oblique,
        Manifolds::symplecticStiefel,
        (rows, columns) -> Manifolds.fixedRank(rows, columns, 2));
  }

  @ParameterizedTest
  @MethodSource("unbounded")
  void noPassSeesAWeightThatIsFarOff(ManifoldFamily family) {
    Block dense = ManifoldDense.builder().setUnits(6).optBias(false).optManifold(family).build();
    dense.initialize(manager, DataType.FLOAT32, new Shape(1, 4));
    Nets.perturb(dense, 0.05);
    NDArray stored = dense.getParameters().valueAt(0).getArray();
    NativeArrays.assign(stored, stored.mul(30));
    float[] far = stored.toFloatArray();
    NDList eye = new NDList(manager.eye(4));
    NDList exported = Nets.run(Constraints.export(dense, manager), eye, false);

    Nets.assertSameOutputs(Nets.run(dense, eye, false), exported, 1e-3);
    assertThat(stored.toFloatArray()).isEqualTo(far);
    Nets.backward(dense, Nets.wavyLoss(), eye, () -> {});
    assertThat(Constraints.feasibility(dense)).isLessThan(1e-3);
  }

  static Stream<ManifoldFamily> withEveryKindOfProjection() {
    return Stream.concat(
        unbounded(),
        Stream.of(
            Manifolds::simplex,
            (rows, columns) -> Manifolds.positiveDefinite(rows),
            (rows, columns) -> Manifolds.doublyStochastic(rows),
            (rows, columns) -> Manifolds.rotations(rows),
            Manifolds::hyperboloid,
            (rows, columns) ->
                Manifolds.custom(new Shape(rows, columns), w -> w.pow(4).sum(1).sub(1))));
  }

  @ParameterizedTest
  @MethodSource("withEveryKindOfProjection")
  void pullBackReportsAWeightThatIsNotFiniteAndDoesNotThrow(ManifoldFamily family)
      throws Exception {
    for (int period : new int[] {1, 4}) {
      Block dense = ManifoldDense.builder().setUnits(4).optBias(false).optManifold(family).build();
      dense.initialize(manager, DataType.FLOAT32, new Shape(1, 4));
      Optimizer optimizer = Constraints.pullBack(Optimizers.sgd().build(), dense, period);
      Parameter weight = dense.getParameters().valueAt(0);
      NDArray gradient = manager.full(weight.getArray().getShape(), Float.NaN);
      String log =
          Logs.during(
              () -> {
                for (int step = 0; step < 3; step++) {
                  optimizer.update(weight.getId(), weight.getArray(), gradient);
                }
              });
      assertThat(log).containsOnlyOnce("is not finite");
    }
  }

  @Test
  void oneDirectionOfALargeWeightDoesNotHideAmongTheOthers() {
    for (float singularValue : new float[] {0.2f, 1.8f}) {
      Block dense = ManifoldDense.builder().setUnits(200).build();
      dense.initialize(manager, DataType.FLOAT32, new Shape(1, 300));
      NDArray stored = dense.getParameters().valueAt(0).getArray();
      NDArray factors = manager.full(new Shape(200, 1), 1.1f);
      NativeArrays.assign(stored, stored.mul(factors));
      NDList x = new NDList(Nets.floats(manager, 1, 2, 300));
      Nets.backward(dense, Nets.wavyLoss(), x, () -> {});
      assertThat(Constraints.feasibility(dense)).isCloseTo(0.21 * Math.sqrt(200), within(1e-3));

      factors = manager.ones(new Shape(200, 1));
      factors.set(new NDIndex(17), singularValue / 1.1f);
      NativeArrays.assign(stored, stored.mul(factors));
      Nets.backward(dense, Nets.wavyLoss(), x, () -> {});
      assertThat(Constraints.feasibility(dense)).isLessThan(1e-4);
    }
  }
}
