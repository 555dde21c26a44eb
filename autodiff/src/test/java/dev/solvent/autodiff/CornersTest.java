package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Points where a rule would divide zero by zero. */
class CornersTest extends WithManager {
  @Test
  void theNormAtZeroHasZeroDerivatives() {
    NDArray zero = vector(0, 0);
    assertClose(Autodiff.gradient(Tensor::norm, zero), zero, 0);
    assertClose(Autodiff.hvp(Tensor::norm, zero, vector(1, 2)), zero, 0);
    assertClose(Autodiff.hvp(x -> x.norm().exp(), zero, vector(1, 2)), zero, 0);
    assertClose(Autodiff.hvp(x -> x.norm().pow(3), zero, vector(1, 2)), zero, 0);
  }

  static Stream<Objective> functionsThatStartAsTheSquaredNorm() {
    return Stream.of(
        x -> x.dot(x),
        x -> x.norm().square(),
        x -> x.norm().pow(2),
        x -> x.norm().mul(x.norm()),
        x -> x.norm().mul(0.5).mul(x.norm()).mul(2),
        x -> x.norm().cos().mul(-2),
        x -> x.norm().square().log1p(),
        x -> x.abs().square().sum(),
        x -> x.abs().dot(x.abs()),
        x -> x.reshape(2, 1).norm(1).square().sum(),
        x -> ComplexTensor.ofPairs(x).abs().square());
  }

  @ParameterizedTest
  @MethodSource("functionsThatStartAsTheSquaredNorm")
  void smoothFunctionsOfANormKeepTheirCurvatureAtZero(Objective f) {
    NDArray zero = vector(0, 0);
    assertClose(Autodiff.gradient(f, zero), zero, 0);
    assertClose(Autodiff.hvp(f, zero, vector(1, 2)), vector(2, 4), 1e-15);
  }

  @Test
  void oneZeroRowDoesNotDisturbTheOthers() {
    NDArray x = manager.create(new double[][] {{0, 0}, {3, 4}});
    NDArray v = random(manager, 1, 2, 2);
    assertClose(
        Autodiff.hvp(m -> m.norm(1).square().sum().square(), x, v),
        Autodiff.hvp(m -> m.dot(m).square(), x, v),
        1e-14);
  }

  @Test
  void powersAreFiniteAtZero() {
    NDArray zero = vector(0);
    for (int p = 0; p < 4; p++) {
      double exponent = p;
      for (Objective f :
          List.<Objective>of(x -> x.pow(exponent), x -> x.pow(x.constant(exponent)))) {
        assertThat(Autodiff.gradient(f, zero).getDouble()).isEqualTo(p == 1 ? 1 : 0);
        assertThat(Autodiff.hessian(f, zero).getDouble()).isEqualTo(p == 2 ? 2 : 0);
      }
    }
    assertThat(Autodiff.gradient(p -> p.constant(0).pow(p), vector(2)).getDouble()).isZero();
  }

  @Test
  void tiesSplitTheDerivative() {
    assertClose(Autodiff.gradient(Tensor::max, vector(3, 1, 3)), vector(0.5, 0, 0.5), 0);
    assertClose(Autodiff.gradient(x -> x.maximum(x).sum(), vector(1, 2)), vector(1, 1), 0);
  }

  @Test
  void repeatedEigenvaluesStillHaveAGradient() {
    NDArray identity = manager.eye(3).toType(DataType.FLOAT64, false);
    assertClose(
        Autodiff.gradient(a -> LinearAlgebra.eigh(a).values().sum(), identity), identity, 1e-15);
    assertClose(
        Autodiff.gradient(a -> LinearAlgebra.svd(a).values().sum(), identity), identity, 1e-15);
  }

  @Test
  void largeArgumentsDoNotOverflow() {
    NDArray x = vector(1000, -1000);
    assertClose(Autodiff.gradient(Tensor::logSumExp, x), vector(1, 0), 1e-15);
    assertClose(Autodiff.gradient(v -> v.softplus().sum(), x), vector(1, 0), 1e-15);
    assertClose(Autodiff.hvp(v -> v.softplus().sum(), x, x), vector(0, 0), 1e-15);
  }

  @Test
  void theMatrixExponentialIsAccurateAtEverySize() {
    for (double angle = 1e-9; angle < 30; angle *= 1.3) {
      Tensor generator = Tensor.of(manager.create(new double[][] {{0, -angle}, {angle, 0}}));
      double[] rotation = {Math.cos(angle), -Math.sin(angle), Math.sin(angle), Math.cos(angle)};
      assertClose(LinearAlgebra.expm(generator).toDoubles(), rotation, 1e-13);
    }
    NDArray a = random(manager, 1, 3, 3);
    assertClose(
        Autodiff.gradient(x -> LinearAlgebra.expm(x).sum().mul(1e12), a).div(1e12),
        Autodiff.gradient(x -> LinearAlgebra.expm(x).sum(), a),
        1e-13);
  }
}
