package dev.solvent.optimizers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.util.Pair;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.testing.Logs;
import dev.solvent.testing.TestArrays;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MuonTest extends WithManager {
  private Block network() {
    Block network = new SequentialBlock();
    for (int units : new int[] {3, 12, 4, 2}) {
      ((SequentialBlock) network).add(Linear.builder().setUnits(units).build());
    }
    network.initialize(manager, DataType.FLOAT64, new Shape(1, 5));
    network
        .getParameters()
        .values()
        .forEach(each -> NativeArrays.assign(each.getArray(), gradient(each, 0)));
    return network;
  }

  private NDArray gradient(Parameter parameter, int step) {
    return TestArrays.random(manager, step, parameter.getArray().getShape().getShape());
  }

  private void step(Block network, Optimizer optimizer, int step) {
    network
        .getParameters()
        .values()
        .forEach(each -> optimizer.update(each.getId(), each.getArray(), gradient(each, step)));
  }

  /** The iteration acts on each singular value alone, as the polynomial does on a number. */
  private static Tensor orthogonalized(Tensor matrix) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(matrix.div(matrix.norm()));
    Tensor s = svd.values();
    for (int round = 0; round < 5; round++) {
      s = s.mul(3.4445).addScaled(s.pow(3), -4.775).addScaled(s.pow(5), 2.0315);
    }
    return svd.u().mul(s).matMul(svd.v().transpose());
  }

  @Test
  void hiddenMatricesStepByTheirSingularVectorsAndTheRestByAdam() {
    Block network = network();
    Block byAdam = network();
    Optimizer muon = Optimizers.muon(network).optWeightDecay(0.5).build();
    Optimizer adam = Optimizers.adamW().optWeightDecay(0.5).build();
    for (int step = 1; step <= 3; step++) {
      step(network, muon, step);
      step(byAdam, adam, step);
    }
    for (Pair<String, Parameter> named : network.getParameters()) {
      Tensor expected = Tensor.of(byAdam.getParameters().get(named.getKey()).getArray());
      if (named.getKey().matches("0[23]Linear_weight")) {
        expected = Tensor.of(gradient(named.getValue(), 0));
        Tensor mean = expected.zerosLike();
        for (int step = 1; step <= 3; step++) {
          Tensor g = Tensor.of(gradient(named.getValue(), step));
          mean = mean.mul(0.95).add(g);
          expected =
              expected
                  .mul(0.99)
                  .addScaled(
                      orthogonalized(g.addScaled(mean, 0.95)), g.size(0) == 12 ? -0.04 : -0.02);
        }
      }
      assertClose(named.getValue().getArray(), expected.array(), 1e-10);
    }
  }

  @Test
  void itsStateIsSavedAndItKnowsItsNetwork(@TempDir Path folder) throws IOException {
    Function<Block, Optimizer> muon =
        each -> Optimizers.muon(each).optHidden((name, parameter) -> name.startsWith("01")).build();
    Block first = network();
    Block second = network();
    Optimizer original = muon.apply(first);
    Optimizer resumed = muon.apply(second);
    step(first, original, 1);
    Checkpoint.save(folder.resolve("saved"), first, original, 1, Map.of());
    Checkpoint.read(folder.resolve("saved")).restore(second, resumed);
    step(first, original, 2);
    step(second, resumed, 2);
    for (Pair<String, Parameter> named : first.getParameters()) {
      assertClose(
          second.getParameters().get(named.getKey()).getArray(), named.getValue().getArray(), 0);
    }
    assertThatThrownBy(() -> step(second, original, 3)).hasMessageContaining("another network");
  }

  @Test
  void centralizingIsRangerOnGradientsWhoseRowsSumToZero() {
    Block network = network();
    Block byHand = network();
    Optimizer centralizing = Optimizers.ranger().optCentralizeGradients(true).build();
    Optimizer plain = Optimizers.ranger().build();
    for (int step = 1; step <= 8; step++) {
      step(network, centralizing, step);
      for (Parameter each : byHand.getParameters().values()) {
        NDArray g = gradient(each, step);
        plain.update(
            each.getId(),
            each.getArray(),
            g.getShape().dimension() == 1 ? g : g.sub(g.mean(new int[] {1}, true)));
      }
    }
    for (Pair<String, Parameter> named : network.getParameters()) {
      assertClose(
          byHand.getParameters().get(named.getKey()).getArray(),
          named.getValue().getArray(),
          1e-14);
    }
  }

  @Test
  void withNoHiddenMatrixItSaysSoOnce() throws Exception {
    Block network = network();
    Optimizer none = Optimizers.muon(network).optHidden((name, parameter) -> false).build();
    assertThat(Logs.during(() -> step(network, none, 1))).containsOnlyOnce("optHidden");
    assertThat(Logs.during(() -> step(network, Optimizers.muon(network).build(), 1))).isEmpty();
  }
}
