package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Geometry;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Logs;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ManifoldEmbeddingTest extends WithManager {
  private static final Geometry PLANE = Geometry.hyperbolic(2);

  @TempDir Path folder;

  static Stream<Geometry> geometries() {
    return Stream.of(
        PLANE,
        Geometry.sphere(3),
        Geometry.rotations(3),
        Geometry.grassmann(4, 2),
        Geometry.affineInvariant(2),
        Geometry.logEuclidean(2));
  }

  @ParameterizedTest
  @MethodSource("geometries")
  void aStepFollowsTheGeodesicUpToItsLongestLengthAndLeavesOtherRows(Geometry geometry) {
    ManifoldEmbedding table =
        ManifoldEmbedding.builder().setGeometry(geometry).setSize(3).optMaxStep(0.25).build();
    table.initialize(manager, DataType.FLOAT64, new Shape(1));
    Tensor before = Tensor.of(NativeArrays.copy(table.points(), manager));
    Tensor targets = Tensor.of(geometry.randomPoints(manager, DataType.FLOAT64, 2, 1));
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      Tensor distances = geometry.distance(table.lookUp(manager.create(new int[] {2, 0})), targets);
      collector.backward(distances.dot(Tensor.of(vector(1, 100))).array());
    }
    int arrays = Memory.liveArrays(manager);
    table.step(0.1);
    table.step(0.1);
    assertThat(Memory.liveArrays(manager)).isEqualTo(arrays);

    Tensor after = Tensor.of(table.points());
    assertThat(after.get(1).toDoubles()).isEqualTo(before.get(1).toDoubles());
    Tensor gained =
        geometry
            .distance(before.gather(0, 2, 0), targets)
            .sub(geometry.distance(after.gather(0, 2, 0), targets));
    assertClose(gained.toDoubles(), new double[] {0.1, 0.25}, 1e-10);
    assertClose(geometry.distance(before, after).toDoubles(), new double[] {0.25, 0, 0.1}, 1e-10);
  }

  @Test
  void aTrainerTeachesATableAndALayerTogetherAndACheckpointResumesThem() throws IOException {
    Path checkpoint = folder.resolve("run");
    try (Run whole = new Run();
        Run resumed = new Run()) {
      float first = whole.train(20);
      Checkpoint.save(checkpoint, whole.network, whole.optimizer, 20, Map.of());
      float last = whole.train(20);
      assertThat(last).isLessThan(Math.min(first, 0.2f));
      assertThat(
              Manifolds.hyperboloid(4, 3)
                  .constraint(Tensor.of(whole.table.points()))
                  .norm()
                  .toDouble())
          .isLessThan(1e-5);

      NDList ids = new NDList(manager.arange(4));
      Nets.assertSameOutputs(
          Nets.run(Constraints.export(whole.network, manager), ids, false),
          Nets.run(whole.network, ids, false),
          0);

      Checkpoint.read(checkpoint).restore(resumed.network, resumed.optimizer);
      assertThat(resumed.train(20)).isEqualTo(last);
    }
  }

  @Test
  void theFirstSavedFormatOpensOnlyInATableOfItsKind() throws Exception {
    ManifoldEmbedding table = table(PLANE, 2);
    table.loadParameters(manager, firstFormat());
    assertThat(table.points().toFloatArray()).containsExactly(3, 2, 2, 9, -4, 8);
    assertThatThrownBy(() -> table(Geometry.sphere(3), 2).loadParameters(manager, firstFormat()))
        .hasMessageContainingAll("hyperbolic", "sphere");
  }

  @Test
  void badIdsAndGradientsAreRefusedAndChangeNothing() {
    ManifoldEmbedding table = table(PLANE, 2);
    table.initialize(manager, DataType.FLOAT64, new Shape(1));
    for (double id : new double[] {-1, 2, 0.5}) {
      assertThatThrownBy(() -> table.lookUp(vector(id))).hasMessageContaining("from 0 to 1");
    }
    double[] before = table.points().toDoubleArray();
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      collector.backward(table.lookUp(vector(0)).neg().sqrt().sum().array());
    }
    assertThatThrownBy(() -> table.step(0.1)).hasMessageContaining("not finite");
    assertThat(table.points().toDoubleArray()).isEqualTo(before);
  }

  @Test
  void anOrdinaryOptimizerIsWarnedOfOnceAndTheRightOneNever() throws Exception {
    try (Run run = new Run()) {
      assertThat(Logs.during(() -> run.train(5))).isEmpty();
    }
    ManifoldEmbedding table = table(Geometry.sphere(2), 3);
    DefaultTrainingConfig config =
        new DefaultTrainingConfig(Loss.l2Loss()).optOptimizer(Optimizers.adam().build());
    try (Lesson lesson = new Lesson(table, config, 1, 1)) {
      assertThat(
              Logs.during(
                  () -> lesson.repeat(6, manager.arange(3f), manager.ones(new Shape(3, 2)))))
          .containsOnlyOnce("table.optimizer");
    }
  }

  private DataInputStream firstFormat() {
    return new DataInputStream(getClass().getResourceAsStream("/embedding-v1.bin"));
  }

  private static ManifoldEmbedding table(Geometry geometry, int size) {
    return ManifoldEmbedding.builder().setGeometry(geometry).setSize(size).build();
  }

  /** Four ids, each to be told its own class. */
  private static final class Run implements AutoCloseable {
    final Model model = Model.newInstance("embedding");
    final ManifoldEmbedding table = table(PLANE, 4);
    final Block network =
        new SequentialBlock().add(table).add(Linear.builder().setUnits(4).build());
    final Optimizer optimizer =
        table.optimizer(step -> 2f / (step + 5), Optimizers.adam().optLearningRate(0.1).build());
    final Trainer trainer;

    Run() {
      model.setBlock(network);
      trainer =
          model.newTrainer(
              new DefaultTrainingConfig(Loss.softmaxCrossEntropyLoss()).optOptimizer(optimizer));
      trainer.initialize(new Shape(1));
    }

    float train(int steps) {
      NDList ids = new NDList(trainer.getManager().arange(4));
      float last = 0;
      for (int step = 0; step < steps; step++) {
        try (GradientCollector collector = trainer.newGradientCollector()) {
          NDArray loss = trainer.getLoss().evaluate(ids, trainer.forward(ids));
          collector.backward(loss);
          last = loss.getFloat();
        }
        trainer.step();
      }
      return last;
    }

    @Override
    public void close() {
      trainer.close();
      model.close();
    }
  }
}
