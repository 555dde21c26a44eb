package dev.solvent.autodiff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.GradientCollector;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class MemoryTest extends WithManager {
  @Test
  void aChainOfAHundredThousandOpsNeedsNoStack() {
    Objective chain =
        x -> {
          Tensor y = x;
          for (int i = 0; i < 100_000; i++) {
            y = y.mul(1.00001);
          }
          return y.square();
        };
    assertThat(Autodiff.hvp(chain, vector(1), vector(1)).getDouble())
        .isCloseTo(2 * Math.pow(1.00001, 200_000), withinPercentage(1e-8));
  }

  @Test
  void aHundredThousandEvaluationsLeaveNothingEvenWhenTheyThrow() {
    NDArray x = vector(1, 2);
    NDManager constants = manager.newSubManager();
    Tensor a = Tensor.of(constants.create(new double[] {3, 4}));
    constants.cap();
    int before = Memory.liveArrays(manager);
    RuntimeException planted = new IllegalStateException();
    for (int i = 0; i < 100_000; i++) {
      boolean throwing = i % 10 == 0;
      try {
        Autodiff.gradient(
                v -> {
                  Tensor value = a.dot(v);
                  if (throwing) {
                    throw planted;
                  }
                  return value;
                },
                x)
            .close();
      } catch (IllegalStateException e) {
        assertThat(e).isSameAs(planted);
      }
    }
    assertThat(Memory.liveArrays(manager)).isEqualTo(before);
  }

  @Test
  void everyDerivativeLeavesOnlyItsResultInThePointsManager() {
    NDManager own = manager.newSubManager();
    NDArray x = own.create(new double[] {1, 2});
    Objective f = v -> v.gather(0, 1, 1).exp().dot(v);
    int before = Memory.liveArrays(manager);
    List<NDArray> results =
        new ArrayList<>(
            List.of(
                Autodiff.hessian(f, x),
                Autodiff.jacobian(f, x),
                Autodiff.jvp(f, x, x),
                Autodiff.hvp(f, x, x)));
    Autodiff.value(f, x);
    DerivativeCheck.hessian(f, x);
    try (Linearization<NDArray> at = Autodiff.linearize(f, x)) {
      results.add(at.hvp(x));
      int recorded = Memory.liveArrays(manager);
      at.hvp(x).close();
      assertThat(Memory.liveArrays(manager)).isEqualTo(recorded);
    }
    assertThatThrownBy(() -> Autodiff.linearize(v -> v.exp().get(5), x))
        .hasMessageContaining("position 5");
    assertThat(results).allMatch(result -> result.getManager() == own);
    assertThat(Memory.liveArrays(manager)).isEqualTo(before + results.size());
  }

  @Test
  void numbersSurviveACollectionUnderPyTorchsAutograd() {
    NDArray w = manager.create(new float[] {1, 2});
    w.setRequiresGradient(true);
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      Tensor x = Tensor.of(w);
      Tensor loss =
          x.mul(3).add(x.div(4)).add(x.pow(3)).add(x.mul(x.constant(new double[] {5, 6}, 2))).sum();
      Memory.collectAndOverwrite();
      collector.backward(loss.array());
    }
    assertThat(w.getGradient().toFloatArray()).containsExactly(11.25f, 21.25f);
  }

  @Test
  void pinningMakesDjlsOwnNumbersSurviveACollection() {
    NDArray w = manager.create(new float[] {1, 2});
    w.setRequiresGradient(true);
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      NDArray loss = PinnedBuffers.run(manager, () -> w.mul(3f).add(w.div(4f)).add(w.pow(3)).sum());
      Memory.collectAndOverwrite();
      collector.backward(loss);
    }
    assertThat(w.getGradient().toFloatArray()).containsExactly(6.25f, 15.25f);
  }

  @Test
  void pinningLeavesAnEnclosingScopeInCharge() {
    NDArray made;
    try (NDScope outer = new NDScope()) {
      made = PinnedBuffers.run(manager, () -> manager.ones(new Shape(1)));
      assertThat(made.isReleased()).isFalse();
    }
    assertThat(made.isReleased()).isTrue();
  }
}
