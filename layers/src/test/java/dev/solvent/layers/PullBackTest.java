package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Logs;
import dev.solvent.testing.WithManager;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class PullBackTest extends WithManager {
  private final Block dense = ManifoldDense.builder().setUnits(4).optBias(false).build();

  private Lesson lesson(Optimizer optimizer) {
    return new Lesson(
        dense, new DefaultTrainingConfig(Loss.l2Loss()).optOptimizer(optimizer), 1, 1, 6);
  }

  private List<Double> distances(Lesson lesson, int steps) {
    List<Double> distances = new ArrayList<>();
    for (int step = 0; step < steps; step++) {
      lesson.step(Nets.floats(manager, step, 8, 6), Nets.floats(manager, -step - 1, 8, 4).mul(5));
      distances.add(Constraints.feasibility(dense));
    }
    return distances;
  }

  private static List<Integer> pullBacks(List<Double> distances) {
    return IntStream.range(1, distances.size())
        .filter(step -> distances.get(step) < distances.get(step - 1) / 4)
        .mapToObj(step -> step + 1)
        .toList();
  }

  static Stream<Optimizer> optimizers() {
    return Stream.of(
        Optimizers.sgd().optLearningRateTracker(step -> step < 300 ? 1 : 0.1f).build(),
        Optimizers.adam().optLearningRateTracker(step -> 0.1f * (1 - step / 400f)).build(),
        Optimizers.ranger().optLearningRateTracker(step -> 0.5f * (1 - step / 400f)).build(),
        Optimizer.sgd().setLearningRateTracker(Tracker.fixed(0.3f)).optMomentum(0.5f).build(),
        Optimizer.adam().optLearningRateTracker((id, step) -> 0.1f * (1 - step / 400f)).build());
  }

  /** The orthonormal matrix nearest to M is its polar factor, where the gradient is far from 0. */
  @ParameterizedTest
  @MethodSource("optimizers")
  void anyOptimizerFindsTheConstrainedMinimum(Optimizer optimizer) {
    NDArray target = Nets.floats(manager, 3, 4, 6);
    try (Lesson lesson = lesson(Constraints.pullBack(optimizer, dense))) {
      lesson.repeat(400, manager.eye(6), target.transpose());
      LinearAlgebra.Svd svd = LinearAlgebra.svd(Tensor.of(target));
      assertClose(
          Constraints.weight(dense, "weight", manager),
          svd.u().matMul(svd.v().transpose()).array(),
          5e-3);
    }
  }

  @ParameterizedTest
  @MethodSource("dev.solvent.layers.ConstraintsTest#otherManifolds")
  void aPeriodOfOneIsFeasibleAtEveryStep(ManifoldFamily family) {
    Block square = ManifoldDense.builder().setUnits(6).optManifold(family).build();
    Optimizer exact =
        Constraints.pullBack(Optimizers.adam().optLearningRate(0.03).build(), square, 1);
    try (Lesson lesson =
        new Lesson(square, new DefaultTrainingConfig(Loss.l2Loss()).optOptimizer(exact), 1, 1, 6)) {
      List<Double> losses = new ArrayList<>();
      for (int step = 0; step < 15; step++) {
        losses.add(lesson.step(manager.eye(6), Nets.floats(manager, 1, 6, 6)));
        assertThat(Constraints.feasibility(square)).isLessThan(2e-5);
      }
      assertThat(losses.get(14)).isLessThan(0.95 * losses.get(0));
    }
  }

  @Test
  void aFixedPeriodIsKept() {
    try (Lesson lesson =
        lesson(Constraints.pullBack(Optimizers.adam().optLearningRate(0.005).build(), dense, 5))) {
      assertThat(pullBacks(distances(lesson, 21))).containsExactly(5, 10, 15, 20);
    }
  }

  @Test
  void evenALongPeriodLetsNoWeightRunFar() {
    try (Lesson lesson =
        lesson(
            Constraints.pullBack(
                Optimizers.sgd().optLearningRate(0.1).optWeightDecay(0.5).build(), dense, 1000))) {
      assertThat(distances(lesson, 100)).allMatch(distance -> distance < 0.75);
    }
  }

  /** The example takes a free weight's norm to 6. */
  @ParameterizedTest
  @ValueSource(doubles = {0, 0.9})
  void oneBadExampleDoesNotLeaveALargeWeightFarOffInOneDirection(double momentum) {
    Block wide = ManifoldDense.builder().setUnits(256).optBias(false).build();
    Optimizer sgd =
        Optimizers.sgd().optLearningRate(0.1 * (1 - momentum)).optMomentum(momentum).build();
    try (Lesson lesson =
        new Lesson(wide, Method.PULL_BACK.config(wide, Loss.l2Loss(), sgd), 1, 1, 300)) {
      for (int step = 0; step < 90; step++) {
        int rows = step == 70 ? 1 : 16;
        lesson.step(
            Nets.floats(manager, step, rows, 300),
            Nets.floats(manager, -step - 1, rows, 256).mul(step == 70 ? 50 : 1));
        if (step >= 70) {
          assertThat(
                  LinearAlgebra.svd(Tensor.of(wide.getParameters().valueAt(0).getArray()))
                      .values()
                      .max()
                      .toDouble())
              .isLessThan(2);
        }
      }
    }
  }

  @Test
  void thePeriodFollowsTheRate() {
    Optimizer adam =
        Optimizers.adam().optLearningRateTracker(step -> step <= 100 ? 0.05f : 0.001f).build();
    try (Lesson lesson = lesson(Constraints.pullBack(adam, dense))) {
      List<Double> distances = distances(lesson, 400);
      assertThat(distances).allMatch(distance -> distance < 0.4);
      assertThat(pullBacks(distances.subList(0, 100))).hasSizeGreaterThan(8);
      assertThat(pullBacks(distances.subList(200, 400))).hasSizeBetween(2, 5);
    }
  }

  @Test
  void thePenaltyMayStayInTheProgram() {
    List<List<Double>> runs = new ArrayList<>();
    for (boolean penalized : new boolean[] {false, true}) {
      Loss loss = penalized ? Constraints.penalize(Loss.l2Loss(), dense) : Loss.l2Loss();
      Optimizer optimizer =
          Constraints.pullBack(Optimizers.adam().optLearningRate(0.01).build(), dense);
      try (Lesson lesson =
          new Lesson(dense, new DefaultTrainingConfig(loss).optOptimizer(optimizer), 1, 1, 6)) {
        runs.add(distances(lesson, 10));
      }
      dense.clear();
    }
    assertThat(runs.get(1)).isEqualTo(runs.get(0));
  }

  @Test
  void anOptimizerThatWasMadeAndNotUsedLeavesTheWeightToDissolving() throws Exception {
    Optimizer adam = Optimizers.adam().build();
    Constraints.pullBack(adam, dense);
    try (Lesson lesson = lesson(adam)) {
      assertThat(Logs.during(() -> distances(lesson, 6))).containsOnlyOnce("without its penalty");
    }
  }

  @Test
  void aRunResumesExactlyAtAnyStepAndCanGoOnTheOtherWay(@TempDir Path folder) throws Exception {
    NDArray x = Nets.floats(manager, 1, 8, 6);
    NDArray y = Nets.floats(manager, 2, 8, 4);
    Path file = folder.resolve("saved");
    for (int stop : new int[] {0, 5, 22}) {
      List<float[]> ends = new ArrayList<>();
      for (boolean resumed : new boolean[] {false, true}) {
        DefaultTrainingConfig config =
            Method.PULL_BACK.config(
                dense, Loss.l2Loss(), Optimizers.adam().optLearningRate(0.02).build());
        try (Lesson lesson = new Lesson(dense, config, resumed ? 2 : 1, 1, 6)) {
          if (resumed) {
            Checkpoint.read(file).restore(dense, config.getOptimizer());
          } else {
            lesson.repeat(stop, x, y);
            Checkpoint.save(file, dense, config.getOptimizer(), stop, Map.of());
          }
          lesson.repeat(30, x, y);
          ends.add(dense.getParameters().valueAt(0).getArray().toFloatArray());
        }
        dense.clear();
      }
      assertThat(ends.get(1)).isEqualTo(ends.get(0));
    }
    for (Method method : Method.values()) {
      DefaultTrainingConfig config = method.config(dense, Loss.l2Loss(), Optimizers.adam().build());
      try (Lesson lesson = new Lesson(dense, config, 3, 1, 6)) {
        Checkpoint.read(file).restore(dense, config.getOptimizer());
        assertThat(
                Logs.during(
                    () -> assertThat(lesson.repeat(5, x, y)).isGreaterThan(lesson.repeat(5, x, y))))
            .isEmpty();
        Checkpoint.save(file, dense, config.getOptimizer(), 1, Map.of());
        Tensor inUse = Tensor.of(Constraints.weight(dense, "weight", manager));
        NDArray stored = dense.getParameters().valueAt(0).getArray();
        try (GradientCollector collector = lesson.trainer.newGradientCollector()) {
          assertClose(
              lesson.trainer.forward(new NDList(manager.eye(6))).head().transpose(),
              method == Method.DISSOLVE ? inUse.array() : stored,
              1e-6);
        }
      }
      dense.clear();
    }
  }

  @Test
  void aPeriodBelowOneIsRefused() {
    assertThatThrownBy(() -> Constraints.pullBack(Optimizers.adam().build(), dense, 0))
        .hasMessageContaining("at least 1, not 0");
  }
}
