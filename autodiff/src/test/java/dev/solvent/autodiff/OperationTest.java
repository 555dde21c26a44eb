package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.training.GradientCollector;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class OperationTest extends WithManager {
  private static Operation erf() {
    return Operation.unary(
        "erf",
        NDArray::erf,
        (g, x, y) -> g.mul(x.square().neg().exp()).mul(2 / Math.sqrt(Math.PI)));
  }

  @Test
  void aRuleInTensorOpsGivesSecondDerivatives() {
    double expected = -4 * 0.5 * Math.exp(-0.25) / Math.sqrt(Math.PI);
    assertThat(Autodiff.hessian(erf()::apply, vector(0.5)).getDouble())
        .isCloseTo(expected, within(1e-15));
  }

  @Test
  void aLinearOperatorInPlainJavaMatchesItsMatrix() {
    Operation difference =
        Operation.linear(
            "difference",
            x ->
                x.getManager()
                    .create(
                        new double[] {
                          x.getDouble(1) - x.getDouble(0), x.getDouble(2) - x.getDouble(1)
                        }),
            u ->
                u.getManager()
                    .create(
                        new double[] {
                          -u.getDouble(0), u.getDouble(0) - u.getDouble(1), u.getDouble(1)
                        }));
    Tensor matrix = Tensor.of(manager.create(new double[][] {{-1, 1, 0}, {0, -1, 1}}));
    NDArray x = vector(0.1, 0.7, -0.2);
    assertClose(
        Autodiff.hessian(v -> difference.apply(v).exp().sum(), x),
        Autodiff.hessian(v -> matrix.matMul(v).exp().sum(), x),
        1e-15);
  }

  @Test
  void aForwardFunctionCanNeitherLeakNorDamageItsInput() {
    NDArray two = vector(2);
    Operation doubling = Operation.linear("doubling", x -> two.mul(x.muli(2)).div(two), two::mul);
    NDArray x = vector(3);
    int before = Memory.liveArrays(manager);
    assertThat(Autodiff.gradient(v -> doubling.apply(v).mul(v), x).getDouble()).isEqualTo(12);
    assertThat(Memory.liveArrays(manager)).isEqualTo(before + 1);
  }

  @Test
  void aRuleMayItselfCallTheTape() {
    UnaryOperator<Tensor> inner = x -> x.sin().mul(x.norm());
    Operation recomputed =
        Operation.unary(
            "recomputed",
            x -> inner.apply(Tensor.of(x)).array(),
            (g, x, y) -> Autodiff.vjp(inner, x, g));
    NDArray x = vector(0.3, 0.4);
    assertClose(
        Autodiff.hessian(v -> recomputed.apply(v.exp()).dot(v), x),
        Autodiff.hessian(v -> inner.apply(v.exp()).dot(v), x),
        1e-14);
    assertClose(
        Autodiff.gradient(v -> recomputed.apply(v.exp()).dot(v), x),
        Autodiff.gradient(v -> inner.apply(v.exp()).dot(v), x),
        1e-14);
  }

  @Test
  void aRuleOnRawArraysServesFirstOrderAndRefusesSecond() {
    Operation exp =
        Operation.unary("exp", NDArray::exp, (g, x, y) -> Tensor.of(g.array().mul(y.array())));
    assertThat(Autodiff.gradient(exp::apply, vector(0)).getDouble()).isEqualTo(1);
    assertThatThrownBy(() -> Autodiff.hessian(exp::apply, vector(0)))
        .hasMessageContaining("missing from the derivative");
  }

  @Test
  void mistakesNameTheOp() {
    Operation total = Operation.unary("total", NDArray::sum, (g, x, y) -> g);
    assertThatThrownBy(() -> Autodiff.gradient(total::apply, vector(1, 2)))
        .hasMessageContainingAll("rule of total", "()", "(2)");
    assertThatThrownBy(total::apply).hasMessageContaining("total takes 1");
    Operation narrowing =
        Operation.linear("narrowing", x -> x.toType(DataType.FLOAT32, false), x -> x);
    assertThatThrownBy(() -> narrowing.apply(Tensor.of(vector(1))))
        .hasMessageContainingAll("narrowing", "float32");
  }

  @Test
  void pyTorchsAutogradIsNotLeftToIgnoreTheRule() {
    NDArray w = vector(1);
    w.setRequiresGradient(true);
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      assertThatThrownBy(() -> erf().apply(Tensor.of(w)))
          .hasMessageContainingAll("erf", "cannot call");
    }
  }
}
