package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.ScriptModules;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A loaded module with batch norm, under a head of DJL's. */
class TorchScriptTest extends WithManager {
  @TempDir Path folder;
  private NDArray x;
  private NDArray y;
  private Path file;

  @BeforeEach
  void writeModule() throws IOException {
    x = Nets.floats(manager, 1, 16, 6).add(2);
    y = Nets.floats(manager, 2, 16, 2);
    file =
        ScriptModules.write(
            folder.resolve("backbone.pt"),
            Map.of("weight", Nets.floats(manager, 3, 4, 6), "bias", Nets.floats(manager, 4, 4)),
            Map.of("mean", manager.zeros(new Shape(4)), "variance", manager.ones(new Shape(4))),
            "x: Tensor",
            "return torch.batch_norm(torch.linear(x, self.weight), None, self.bias, self.mean, self.variance, self.training, 0.1, 1e-5, False)");
  }

  private Block network(Model loaded, Constraint constraint) {
    return new SequentialBlock()
        .add(Constraints.constrain(loaded.getBlock(), "weight", constraint))
        .add(ManifoldDense.builder().setUnits(2).build());
  }

  private NDList outputs(Block network) {
    return new NDList(NativeArrays.copy(Nets.run(network, new NDList(x), false).head(), manager));
  }

  @Test
  void itsWeightIsPulledBackAndItsExportStandsAlone() throws Exception {
    Model loaded = ScriptModules.loadTrainable(file);
    Block network = network(loaded, Constraint.on(Manifolds::stiefel).withScale(2));
    Optimizer adam = Optimizers.adam().optLearningRate(0.01).build();
    Block exported;
    NDList before;
    try (Lesson lesson =
        new Lesson(
            loaded, network, Method.PULL_BACK.config(network, Loss.l2Loss(), adam), 1, 1, 6)) {
      NDArray start = Constraints.weight(network, "01ConstrainedBlock_weight", manager);
      assertThat(lesson.step(x, y)).isGreaterThan(1.3 * lesson.repeat(40, x, y));
      exported = Constraints.export(network, manager);
      before = outputs(exported);
      Nets.assertSameOutputs(before, outputs(network), 0.1);
      NDArray w = exported.getParameters().get("01PtSymbolBlock_weight").getArray();
      assertClose(w.matMul(w.transpose()), manager.eye(4).mul(4), 1e-5);
      assertThat(w.sub(start).abs().max().getFloat()).isGreaterThan(0.1f);
      assertThat(Constraints.feasibility(network, exported)).isLessThan(1e-6);
      lesson.repeat(5, x.mul(3), y);
    }
    Nets.assertSameOutputs(outputs(exported), before, 0);
  }

  @ParameterizedTest
  @CsvSource({"DISSOLVE, false", "PULL_BACK, false", "PULL_BACK, true"})
  void aCheckpointKeepsItsBuffersAndTrainingGoesOnAlike(Method method, boolean constrained)
      throws Exception {
    Path saved = folder.resolve("saved");
    List<NDList> results = new ArrayList<>();
    for (boolean resumed : new boolean[] {false, true}) {
      Model loaded = ScriptModules.loadTrainable(file);
      Block network =
          constrained
              ? network(loaded, Constraint.on(Manifolds::oblique))
              : new SequentialBlock()
                  .add(loaded.getBlock())
                  .add(ManifoldDense.builder().setUnits(2).build());
      DefaultTrainingConfig config =
          method.config(network, Loss.l2Loss(), Optimizers.adam().optLearningRate(0.01).build());
      try (Lesson lesson = new Lesson(loaded, network, config, 1, 1, 6)) {
        if (resumed) {
          Checkpoint.read(saved).restore(network, config.getOptimizer());
        } else {
          lesson.repeat(10, x, y);
          Checkpoint.save(saved, network, config.getOptimizer(), 10, Map.of());
        }
        NDList both = outputs(network);
        lesson.repeat(10, x, y);
        results.add(both.addAll(outputs(network)));
      }
    }
    Nets.assertSameOutputs(results.get(1), results.get(0), 1e-6);
  }

  @Test
  void savedParametersLoadIntoARunningTrainer() throws Exception {
    Model loaded = ScriptModules.loadTrainable(file);
    Block network = network(loaded, Constraint.on(Manifolds::stiefel));
    Optimizer sgd = Optimizers.sgd().optLearningRate(0.1).build();
    try (Lesson lesson =
        new Lesson(
            loaded, network, Method.PULL_BACK.config(network, Loss.l2Loss(), sgd), 1, 1, 6)) {
      lesson.repeat(5, x, y);
      byte[] saved = Nets.save(network);
      NDList then = outputs(network);
      NDArray weight = Constraints.weight(network, "01ConstrainedBlock_weight", manager);
      lesson.repeat(5, x, y);
      Nets.load(network, loaded.getNDManager(), saved);
      Nets.assertSameOutputs(outputs(network), then, 1e-6);
      assertClose(Constraints.weight(network, "01ConstrainedBlock_weight", manager), weight, 0);
      lesson.repeat(5, x, y);
      assertThat(
              Constraints.weight(network, "01ConstrainedBlock_weight", manager)
                  .sub(weight)
                  .abs()
                  .max()
                  .getFloat())
          .isGreaterThan(1e-3f);
    }
  }

  @Test
  void anExportedModuleSavesAsAnOrdinaryOne() throws Exception {
    try (Model loaded = ScriptModules.loadTrainable(file);
        Model saved = Model.newInstance("saved");
        Model plain = Model.newInstance("plain")) {
      Block constrained =
          Constraints.constrain(loaded.getBlock(), "weight", Constraint.on(Manifolds::stiefel));
      constrained.initialize(manager, DataType.FLOAT32, x.getShape());
      Block exported = Constraints.export(constrained, manager);
      saved.setBlock(exported);
      saved.save(folder, "saved");
      TorchScriptFiles.save(exported, folder.resolve("exported.pt"));
      plain.load(folder.resolve("exported.pt"));
      Nets.assertSameOutputs(outputs(plain.getBlock()), outputs(exported), 0);
    }
  }

  @Test
  void aWeightThatAModuleHoldsTwiceIsRefused() throws Exception {
    NDArray shared = Nets.floats(manager, 3, 4, 6);
    ScriptModules.write(
        file,
        Map.of("a", shared, "b", shared),
        Map.of(),
        "x: Tensor",
        "return torch.matmul(torch.linear(x, self.a), self.b)");
    try (Model loaded = ScriptModules.loadTrainable(file)) {
      assertThatThrownBy(
              () ->
                  Constraints.constrain(loaded.getBlock(), "a", Constraint.on(Manifolds::stiefel)))
          .hasMessageContaining("a is tied to b");
      assertThatThrownBy(() -> OrthogonalTuning.of(loaded.getBlock(), name -> true))
          .hasMessageContaining("is tied to");
    }
  }

  @Test
  void whatAModuleCannotDoIsRefused() throws Exception {
    Constraint stiefel = Constraint.on(Manifolds::stiefel);
    try (Model frozen = Model.newInstance("frozen")) {
      frozen.load(file);
      assertThatThrownBy(() -> network(frozen, stiefel)).hasMessageContaining("trainParam=true");
    }
    Model loaded = ScriptModules.loadTrainable(file);
    assertThatThrownBy(() -> network(loaded, stiefel.withGain(true)))
        .hasMessageContaining("cannot have a gain");
    assertThatThrownBy(() -> network(loaded, Constraint.on(Manifolds::simplex)))
        .hasMessageContaining("simplex manifold stores");
    Block network = network(loaded, stiefel);
    try (Lesson lesson =
        new Lesson(
            loaded,
            network,
            Method.DISSOLVE.config(network, Loss.l2Loss(), Optimizers.sgd().build()),
            1,
            1,
            6)) {
      assertThatThrownBy(() -> lesson.step(x, y)).hasMessageContaining("Constraints.pullBack");
    }
  }
}
