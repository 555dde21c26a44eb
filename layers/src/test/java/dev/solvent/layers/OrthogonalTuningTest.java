package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.ParameterList;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.ScriptModules;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same pretrained network as DJL's blocks and as a TorchScript module, under a new head. */
class OrthogonalTuningTest extends WithManager {
  @TempDir Path folder;

  /** Values that need no generator, so that the fixture's base model is the same everywhere. */
  static NDArray pattern(NDManager manager, int offset, long... shape) {
    float[] values = new float[(int) new Shape(shape).size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = ((i + offset) * (i + 7) % 23 - 11) / 16f;
    }
    return NativeArrays.of(manager, new Shape(shape), values);
  }

  static Block stock() {
    return new SequentialBlock()
        .add(Conv2d.builder().setFilters(3).setKernelShape(new Shape(2, 3)).optBias(false).build())
        .addAll(BatchNorm.builder().build(), Activation.tanhBlock(), Blocks.batchFlattenBlock())
        .add(Linear.builder().setUnits(5).build());
  }

  private Model pretrained(boolean script, int offset) throws Exception {
    Map<String, NDArray> values =
        Map.of(
            "conv_weight",
            pattern(manager, offset, 3, 2, 2, 3),
            "dense_weight",
            pattern(manager, 1, 5, 12),
            "dense_bias",
            pattern(manager, 2, 5));
    if (script) {
      return ScriptModules.loadTrainable(
          ScriptModules.write(
              folder.resolve("base.pt"),
              values,
              Map.of("mean", manager.zeros(new Shape(3)), "variance", manager.ones(new Shape(3))),
              "x: Tensor",
              """
              y = torch.batch_norm(torch.conv2d(x, self.conv_weight), None, None, self.mean, self.variance, self.training, 0.1, 1e-5, False)
              return torch.linear(torch.flatten(torch.tanh(y), 1), self.dense_weight, self.dense_bias)
              """));
    }
    Model model = Model.newInstance("stock");
    model.setBlock(stock());
    model.getBlock().initialize(model.getNDManager(), DataType.FLOAT32, new Shape(1, 2, 3, 4));
    ParameterList own = model.getBlock().getParameters();
    Map.of(
            "01Conv2d_weight",
            "conv_weight",
            "05Linear_weight",
            "dense_weight",
            "05Linear_bias",
            "dense_bias")
        .forEach((name, value) -> NativeArrays.assign(own.get(name).getArray(), values.get(value)));
    return model;
  }

  private NDArray x() {
    return Nets.floats(manager, 1, 8, 2, 3, 4);
  }

  private NDList outputs(Block network) {
    return new NDList(NativeArrays.copy(Nets.run(network, new NDList(x()), false).head(), manager));
  }

  private Lesson lesson(Model model, Optimizer optimizer) {
    Block whole =
        new SequentialBlock().add(model.getBlock()).add(Linear.builder().setUnits(2).build());
    return new Lesson(
        model,
        whole,
        new DefaultTrainingConfig(Loss.l2Loss()).optOptimizer(optimizer),
        1,
        1,
        2,
        3,
        4);
  }

  private static Optimizer adam() {
    return Optimizers.adam().optLearningRate(0.02).build();
  }

  private static OrthogonalTuning tune(Block base) {
    return OrthogonalTuning.of(base, name -> name.endsWith("weight"), 5);
  }

  private Map<String, NDArray> copies(Block network) {
    Map<String, NDArray> copies = new LinkedHashMap<>();
    network
        .getParameters()
        .forEach(
            named ->
                copies.put(
                    named.getKey(), NativeArrays.copy(named.getValue().getArray(), manager)));
    return copies;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itStartsAsPretrainedLearnsByRotatingAloneAndSavesBothWays(boolean script) throws Exception {
    Model model = pretrained(script, 0);
    Block base = model.getBlock();
    NDList start = outputs(base);
    Map<String, NDArray> before = copies(base);
    OrthogonalTuning tuning = tune(base);
    Nets.assertSameOutputs(outputs(base), start, 0);
    assertThat(tuning.names()).hasSize(2);
    NDList tuned;
    NDArray y = Nets.floats(manager, 2, 8, 2);
    try (Lesson lesson =
        lesson(model, tuning.optimizer(adam(), Optimizers.sgd().optLearningRate(0).build()))) {
      assertThat(lesson.step(x(), y)).isGreaterThan(2 * lesson.repeat(60, x(), y));
      copies(base)
          .forEach(
              (name, after) -> {
                if (tuning.names().contains(name)) {
                  assertRotatedInBlocksOfFour(Tensor.of(before.get(name)), Tensor.of(after));
                } else if (!name.contains("running")) {
                  assertClose(after, before.get(name), 0);
                  assertThat(base.getParameters().get(name).requiresGradient()).isFalse();
                }
              });
      assertThat(tuning.feasibility()).isPositive().isLessThan(1e-5);
      tuned = outputs(base);
      tuning.saveRotations(folder.resolve("rotations"));
      if (script) {
        TorchScriptFiles.save(base, folder.resolve("tuned.pt"));
        try (Model plain = Model.newInstance("tuned")) {
          plain.load(folder.resolve("tuned.pt"));
          Nets.assertSameOutputs(outputs(plain.getBlock()), tuned, 1e-6);
        }
      } else {
        Nets.assertSameOutputs(outputs(Nets.load(stock(), manager, Nets.save(base))), tuned, 0);
        assertThatThrownBy(() -> TorchScriptFiles.save(base, folder.resolve("no.pt")))
            .hasMessageContaining("Model.save");
      }
    }
    try (Model again = pretrained(script, 0);
        Model other = pretrained(script, 1)) {
      assertThat(OrthogonalTuning.load(again.getBlock(), folder.resolve("rotations")).names())
          .isEqualTo(tuning.names());
      Nets.assertSameOutputs(outputs(again.getBlock()), tuned, 1e-6);
      for (Model wrong : List.of(again, other)) {
        assertThatThrownBy(
                () -> OrthogonalTuning.load(wrong.getBlock(), folder.resolve("rotations")))
            .hasMessageContaining("another base model");
      }
    }
  }

  /** Each block of four columns keeps the inner products of its rows, and with them WWᵀ. */
  private static void assertRotatedInBlocksOfFour(Tensor before, Tensor after) {
    UnaryOperator<Tensor> grams =
        w -> {
          Tensor blocks = w.reshape(w.size(0), -1, 4).transpose(1, 0, 2);
          return blocks.matMul(blocks.matrixTranspose());
        };
    assertClose(grams.apply(after).array(), grams.apply(before).array(), 1e-5);
    assertThat(after.sub(before).abs().max().toDouble()).isGreaterThan(0.05);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCheckpointResumesExactlyAndOnlyOnItsOwnBase(boolean script) throws Exception {
    NDArray y = Nets.floats(manager, 2, 8, 2);
    Path file = folder.resolve("checkpoint");
    List<NDList> ends = new ArrayList<>();
    for (int run = 0; run < 3; run++) {
      Model model = pretrained(script, run / 2);
      Optimizer optimizer = tune(model.getBlock()).optimizer(adam());
      try (Lesson lesson = lesson(model, optimizer)) {
        if (run == 0) {
          lesson.repeat(7, x(), y);
          Checkpoint.save(file, model.getBlock(), optimizer, 7, Map.of());
        } else if (run == 1) {
          Checkpoint.read(file).restore(model.getBlock(), optimizer);
        } else {
          assertThatThrownBy(() -> Checkpoint.read(file).restore(model.getBlock(), optimizer))
              .hasMessageContaining("base model");
        }
        lesson.repeat(7, x(), y);
        ends.add(outputs(model.getBlock()));
      }
    }
    Nets.assertSameOutputs(ends.get(1), ends.get(0), 0);
  }

  @Test
  void aWeightThatWasRestoredWithoutItsRotationIsRefused() throws Exception {
    Model model = pretrained(false, 0);
    OrthogonalTuning tuning = tune(model.getBlock());
    Optimizer optimizer = tuning.optimizer(adam());
    NDArray y = Nets.floats(manager, 2, 8, 2);
    try (Lesson lesson = lesson(model, optimizer)) {
      Checkpoint.save(folder.resolve("start"), model.getBlock(), optimizer, 0, Map.of());
      lesson.repeat(3, x(), y);
      Checkpoint.read(folder.resolve("start")).restore(model.getBlock());
      assertThatThrownBy(() -> tuning.saveRotations(folder.resolve("rotations")))
          .hasMessageContaining("without its rotation");
      assertThatThrownBy(() -> lesson.step(x(), y)).hasMessageContaining("without its rotation");
    }
  }

  @Test
  void version1OpensAndDamageIsNamed() throws Exception {
    byte[] saved;
    try (InputStream fixture = getClass().getResourceAsStream("/rotations-v1.bin")) {
      saved = fixture.readAllBytes();
    }
    Block linear = Linear.builder().setUnits(1).optBias(false).build();
    linear.initialize(manager, DataType.FLOAT32, new Shape(1, 2));
    NDArray weight = linear.getParameters().valueAt(0).getArray();
    NativeArrays.assign(weight, manager.create(new float[][] {{5, 0}}));
    Path file = folder.resolve("rotations");
    for (int at = 0; at < saved.length; at++) {
      byte[] flipped = saved.clone();
      flipped[at] ^= 4;
      for (byte[] damaged : List.of(flipped, Arrays.copyOf(saved, at))) {
        Files.write(file, damaged);
        assertThatThrownBy(() -> OrthogonalTuning.load(linear, file))
            .isInstanceOf(IOException.class)
            .hasMessageContaining(file.toString());
      }
    }
    OrthogonalTuning.load(linear, Files.write(file, saved)).saveRotations(folder.resolve("again"));
    assertClose(weight.flatten(), vector(3, 4), 1e-6);
    assertThat(folder.resolve("again")).hasBinaryContent(saved);
  }

  @Test
  void mistakesNameTheCause() throws Exception {
    assertThatThrownBy(() -> tune(stock()))
        .hasMessageContaining("Load the pretrained network first");
    try (Model model = pretrained(true, 0);
        Model frozen = Model.newInstance("frozen")) {
      assertThatThrownBy(() -> OrthogonalTuning.of(model.getBlock(), name -> name.contains("bias")))
          .hasMessageContaining("[conv_weight, dense_weight]");
      frozen.load(folder.resolve("base.pt"));
      assertThatThrownBy(() -> tune(frozen.getBlock())).hasMessageContaining("trainParam=true");
    }
    Block prime = Linear.builder().setUnits(2).build();
    prime.initialize(manager, DataType.FLOAT32, new Shape(1, 7));
    assertThatThrownBy(() -> tune(prime)).hasMessageContaining("7 columns");
  }
}
