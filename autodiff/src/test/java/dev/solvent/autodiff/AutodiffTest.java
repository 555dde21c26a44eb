package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.GradientCollector;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AutodiffTest extends WithManager {
  /** (x, y) ↦ (xy, x², sin y). */
  private static final UnaryOperator<Tensor> MAP =
      v -> Tensor.stack(0, List.of(v.get(0).mul(v.get(1)), v.get(0).square(), v.get(1).sin()));

  private static final Objective ROSENBROCK =
      v -> v.get(1).sub(v.get(0).square()).square().mul(100).add(v.get(0).sub(1).square());

  @Test
  void rosenbrockMatchesItsClosedForms() {
    NDArray x = vector(-1.2, 1);
    Autodiff.ValueAndGradient<NDArray> both = Autodiff.valueAndGradient(ROSENBROCK, x);
    assertThat(both.value())
        .isCloseTo(24.2, within(1e-12))
        .isEqualTo(Autodiff.value(ROSENBROCK, x));
    assertClose(both.gradient(), vector(-215.6, -88), 1e-14);
    assertClose(
        Autodiff.hessian(ROSENBROCK, x),
        manager.create(new double[][] {{1330, 480}, {480, 200}}),
        1e-14);
    assertClose(Autodiff.hvp(ROSENBROCK, x, vector(1, -1)), vector(850, 280), 1e-14);
  }

  @Test
  void jacobianAndItsProductsMatchTheClosedForm() {
    NDArray x = vector(2, 3);
    NDArray jacobian = manager.create(new double[][] {{3, 2}, {4, 0}, {0, Math.cos(3)}});
    NDArray u = vector(1, -2, 5);
    NDArray v = vector(0.5, 7);
    assertClose(Autodiff.jacobian(MAP, x), jacobian, 1e-15);
    assertClose(Autodiff.vjp(MAP, x, u), u.matMul(jacobian), 1e-15);
    assertClose(Autodiff.jvp(MAP, x, v), jacobian.matMul(v), 1e-15);
    try (Linearization<NDArray> at = Autodiff.linearize(MAP, x)) {
      for (int repeat = 0; repeat < 2; repeat++) {
        assertClose(at.vjp(u), u.matMul(jacobian), 1e-15);
        assertClose(at.jvp(v), jacobian.matMul(v), 1e-15);
      }
      assertClose(at.output(), vector(6, 4, Math.sin(3)), 1e-15);
    }
  }

  @Test
  void severalArgumentsKeepTheirOwnShapes() {
    Function<List<Tensor>, Tensor> f = x -> x.get(0).square().sum().mul(x.get(1));
    List<Tensor> point = Tensor.listOf(vector(1, 2), manager.create(3.0));
    assertThat(Autodiff.valueAndGradient(f, point).value()).isEqualTo(15);
    assertThat(Autodiff.jacobian(f, point).get(0).toDoubles()).containsExactly(6, 12);
    List<List<Tensor>> hessian = Autodiff.hessian(f, point);
    assertClose(hessian.get(0).get(0).array(), manager.create(new double[][] {{6, 0}, {0, 6}}), 0);
    assertClose(hessian.get(0).get(1).array(), vector(2, 4), 0);
    assertClose(hessian.get(1).get(0).array(), vector(2, 4), 0);
    assertClose(hessian.get(1).get(1).array(), manager.create(0.0), 0);
    try (Linearization<List<Tensor>> at = Autodiff.linearize(f, point)) {
      assertThat(at.hvp(point).get(0).toDoubles()).containsExactly(12, 24);
    }
  }

  @Test
  void theSameArrayAsTwoArgumentsIsTwoVariables() {
    NDArray x = vector(2);
    List<Tensor> gradient =
        Autodiff.gradient(v -> v.get(0).mul(v.get(1).square()), Tensor.listOf(x, x));
    assertThat(gradient).extracting(Tensor::toDouble).containsExactly(4.0, 8.0);
  }

  @Test
  void nestedCallsGiveHigherDerivatives() {
    Objective f = x -> x.pow(6);
    Objective first = x -> Autodiff.gradient(f, x);
    Objective second = x -> Autodiff.gradient(first, x);
    Objective third = x -> Autodiff.hessian(first, x);
    NDArray two = manager.create(2.0);
    assertThat(Autodiff.gradient(second, two).getDouble()).isEqualTo(120 * 8);
    assertThat(Autodiff.gradient(third, two).getDouble()).isEqualTo(360 * 4);
  }

  @Test
  void anInnerDerivativeIsNotConfusedWithTheOuterOne() {
    Objective f = x -> x.mul(Autodiff.gradient(y -> x.add(y), x));
    assertThat(Autodiff.gradient(f, manager.create(1.0)).getDouble()).isEqualTo(1);
  }

  @Test
  void loopsAndBranchesFollowTheValues() {
    Objective newtonRoot =
        a -> {
          Tensor root = a;
          while (root.square().sub(a).abs().toDouble() > 1e-15) {
            root = root.add(a.div(root)).div(2);
          }
          return root;
        };
    assertThat(Autodiff.gradient(newtonRoot, manager.create(0.25)).getDouble())
        .isCloseTo(1, within(1e-12));
  }

  @Test
  void constantAndLinearObjectivesGiveZeros() {
    NDArray x = vector(1, 2);
    Tensor constant = Tensor.of(vector(3, 4));
    assertClose(Autodiff.gradient(v -> constant.sum(), x), vector(0, 0), 0);
    assertClose(Autodiff.hvp(v -> constant.sum(), x, x), vector(0, 0), 0);
    assertClose(Autodiff.hvp(constant::dot, x, x), vector(0, 0), 0);
    assertClose(Autodiff.jvp(v -> constant, x, x), vector(0, 0), 0);
    assertClose(Autodiff.gradient(v -> v.stopGradient().dot(v), x), x, 0);
  }

  @Test
  void noRuleRunsForAConstantOrAnUnusedValue() {
    List<Integer> asked = new ArrayList<>();
    Operation product =
        Operation.of(
            "product",
            2,
            x -> x.get(0).mul(x.get(1)),
            (g, inputs, y, i) -> {
              asked.add(i);
              return g.mul(inputs.get(1 - i));
            });
    Tensor constant = Tensor.of(vector(3));
    NDArray gradient =
        Autodiff.gradient(
            x -> {
              product.apply(x, x);
              return product.apply(product.apply(constant, constant), x);
            },
            vector(1));
    assertThat(gradient.getDouble()).isEqualTo(9);
    assertThat(asked).containsExactly(1);
  }

  @Test
  void resultsShareNoMemoryWithAnything() {
    NDArray x = vector(1, 2);
    NDArray u = vector(3, 4);
    Autodiff.vjp(v -> v, x, u).addi(1);
    Autodiff.gradient(Tensor::sum, x).addi(vector(1, 2));
    assertClose(u, vector(3, 4), 0);
    try (Linearization<NDArray> at = Autodiff.linearize(v -> v.pow(3).sum(), x)) {
      x.muli(10);
      at.gradient().muli(0);
      assertClose(at.gradient(), vector(3, 12), 0);
      assertClose(at.hvp(u), vector(18, 48), 0);
      assertThat(at.value()).isEqualTo(9);
    }
  }

  @Test
  void threadsHaveIndependentTapes() throws Exception {
    Tensor shared = Tensor.of(vector(1, 2, 3));
    CyclicBarrier start = new CyclicBarrier(4);
    List<Callable<Void>> tasks =
        IntStream.rangeClosed(2, 5)
            .mapToObj(
                power ->
                    (Callable<Void>)
                        () -> {
                          start.await();
                          for (int i = 0; i < 300; i++) {
                            try (NDManager own = manager.newSubManager()) {
                              NDArray ones = own.ones(new Shape(3), DataType.FLOAT64);
                              double c = power * (power - 1);
                              assertThat(
                                      Autodiff.hvp(x -> shared.dot(x.pow(power)), ones, ones)
                                          .toDoubleArray())
                                  .containsExactly(c, 2 * c, 3 * c);
                            }
                          }
                          return null;
                        })
            .toList();
    ExecutorService pool = Executors.newFixedThreadPool(4);
    try {
      for (Future<Void> done : pool.invokeAll(tasks)) {
        done.get();
      }
    } finally {
      pool.shutdown();
    }
  }

  @Test
  void pyTorchsAutogradDifferentiatesThroughTheTape() {
    NDArray w = vector(2);
    w.setRequiresGradient(true);
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      collector.backward(Autodiff.gradient(x -> x.pow(3), Tensor.of(w)).array());
      assertThat(TorchAutograd.tracks(Autodiff.gradient(Tensor::square, w))).isFalse();
    }
    assertThat(w.getGradient().getDouble()).isEqualTo(12);
  }
}
