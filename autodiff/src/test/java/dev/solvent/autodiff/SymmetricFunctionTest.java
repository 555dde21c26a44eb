package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SymmetricFunctionTest extends WithManager {
  private static final Kernel TORCH_GRADIENT =
      Kernel.of(
          "y: Tensor, x: Tensor",
          "unchecked_cast(Tensor, (torch.grad([y], [x], None, True, True))[0])");

  /** Each is the identity map, so its derivatives are known whatever the spectrum. */
  private static final List<UnaryOperator<Tensor>> ROUND_TRIPS =
      List.of(
          a -> LinearAlgebra.expm(LinearAlgebra.logm(a)),
          a -> LinearAlgebra.sqrtm(a).matMul(LinearAlgebra.sqrtm(a)),
          a -> LinearAlgebra.inverse(LinearAlgebra.inverseSqrtm(a.matMul(a))),
          a -> LinearAlgebra.powm(a.matMul(a).matMul(a), 1.0 / 3));

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-15, 1e-12, 1e-9, 1e-7, 3e-6, 1e-5, 1e-4, 1e-2})
  void twoDerivativesAreRightAtEveryGapOnTheTapeAndUnderPyTorch(double gap) {
    Tensor a = withEigenvalues(1, 1 + gap, 1 + 2 * gap, 2, 2 + gap);
    Tensor v = symmetric(2, 5);
    Objective plain = weighed(x -> x);
    for (UnaryOperator<Tensor> roundTrip : ROUND_TRIPS) {
      Objective f = weighed(roundTrip);
      assertClose(Autodiff.gradient(f, a).array(), Autodiff.gradient(plain, a).array(), 1e-12);
      NDArray expected = Autodiff.hvp(plain, a, v).array();
      assertClose(Autodiff.hvp(f, a, v).array(), expected, 1e-8);

      NDArray leaf = NativeArrays.copy(a.array(), manager);
      leaf.setRequiresGradient(true);
      try (TorchAutograd recording = TorchAutograd.secondOrder()) {
        Tensor slope = byPyTorch(f.apply(Tensor.of(leaf)), leaf);
        assertClose(byPyTorch(slope.dot(v), leaf).array(), expected, 1e-8);
      }
      try (TorchAutograd recording = TorchAutograd.firstOrder()) {
        Tensor slope = Autodiff.gradient(f, Tensor.of(leaf));
        assertClose(byPyTorch(slope.dot(v), leaf).array(), expected, 1e-8);
      }
    }
  }

  @Test
  void theSquaredLogarithmHasItsHessianAtTheIdentityInBothTypes() {
    for (DataType type : List.of(DataType.FLOAT32, DataType.FLOAT64)) {
      Tensor v = symmetric(1, 3).toType(type);
      Tensor product = Autodiff.hvp(x -> LinearAlgebra.logm(x).square().sum(), v.eye(3), v);
      assertClose(product.array(), v.mul(2).array(), 1e-6);
    }
  }

  @Test
  void eigenvaluesFarApartKeepEachEntryOfTheDerivative() {
    Tensor a = Tensor.of(vector(1e-12, 1e12)).diagonalMatrix();
    double[] slope = Autodiff.gradient(x -> LinearAlgebra.logm(x).sum(), a).toDoubles();
    assertThat(slope[0]).isCloseTo(1e12, withinPercentage(1e-10));
    assertThat(slope[1]).isCloseTo(Math.log(1e24) / 1e12, withinPercentage(1e-10));
    assertThat(slope[3]).isCloseTo(1e-12, withinPercentage(1e-10));
  }

  @Test
  void onlyPositivePowersTakeASingularMatrixAndNoneAnIndefiniteOne() {
    assertClose(
        LinearAlgebra.sqrtm(withEigenvalues(0, 0, 4)).array(),
        withEigenvalues(0, 0, 2).array(),
        1e-7);
    assertThatThrownBy(() -> LinearAlgebra.logm(Tensor.of(vector(0, 1)).diagonalMatrix()))
        .isInstanceOf(ArithmeticException.class)
        .hasMessageContainingAll("logm", "positive definite");
    assertThatThrownBy(() -> LinearAlgebra.sqrtm(Tensor.of(vector(-2, 1)).diagonalMatrix()))
        .hasMessageContainingAll("sqrtm", "semidefinite", "-2.0");
    Tensor turn = LinearAlgebra.expm(Tensor.of(vector(0, -0.5, 0.5, 0)).reshape(2, 2));
    assertThatThrownBy(() -> LinearAlgebra.logm(turn)).hasMessageContaining("symmetric");
  }

  private Tensor byPyTorch(Tensor y, NDArray leaf) {
    return Tensor.of(TORCH_GRADIENT.array(manager, y.array(), leaf));
  }

  private Objective weighed(UnaryOperator<Tensor> f) {
    Tensor weights = symmetric(3, 5);
    return x -> f.apply(x.add(x.transpose()).mul(0.5)).mul(weights).sin().sum();
  }

  private Tensor withEigenvalues(double... values) {
    Tensor q = LinearAlgebra.qr(symmetric(1, values.length)).q();
    return q.mul(q.constant(values)).matMul(q.transpose());
  }

  private Tensor symmetric(long seed, int order) {
    Tensor x = Tensor.of(random(manager, seed, order, order));
    return x.add(x.transpose());
  }
}
