package dev.solvent.autodiff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.SparseFormat;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class MisuseTest extends WithManager {
  @Test
  void anObjectiveMustBeScalar() {
    assertThatThrownBy(() -> Autodiff.gradient(x -> x, vector(1, 2)))
        .hasMessageContainingAll("one number", "(2)");
    assertThatThrownBy(() -> Autodiff.value(x -> x, vector(1, 2)))
        .hasMessageContaining("one number");
    assertThatThrownBy(() -> Autodiff.gradient(x -> null, vector(1)))
        .hasMessageContaining("returned null");
  }

  @Test
  void integersAndSparseArraysAreRefused() {
    assertThatThrownBy(() -> Autodiff.gradient(Tensor::sum, manager.create(new int[] {1})))
        .hasMessageContainingAll("int32", "toType");
    assertThatThrownBy(() -> Tensor.of(manager.eye(2).toSparse(SparseFormat.COO)))
        .hasMessageContaining("SparseMatrix");
    assertThatThrownBy(() -> Tensor.of(vector(1)).gather(0, vector(0)))
        .hasMessageContaining("integer positions");
  }

  @Test
  void mixedTypesAreRefused() {
    Tensor single = Tensor.of(manager.create(new float[] {1}));
    assertThatThrownBy(() -> Autodiff.gradient(single::mul, vector(1)))
        .hasMessageContainingAll("mul", "float32", "float64");
  }

  @Test
  void aDirectionMustMatchThePoint() {
    assertThatThrownBy(() -> Autodiff.hvp(Tensor::sum, vector(1, 2), vector(1)))
        .hasMessageContainingAll("direction", "(1)", "(2)");
    assertThatThrownBy(() -> Autodiff.vjp(Tensor::sum, vector(1), vector(1, 2)))
        .hasMessageContainingAll("cotangent", "(2)", "()");
  }

  @Test
  void aTensorCannotOutliveItsEvaluation() {
    List<Tensor> escaped = new ArrayList<>();
    Autodiff.gradient(
        x -> {
          escaped.addAll(List.of(x, x.exp(), x.constant(1)));
          return x.sum();
        },
        vector(1));
    for (Tensor tensor : escaped) {
      assertThatThrownBy(tensor::exp)
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("outlived");
      assertThatThrownBy(tensor::toDouble).hasMessageContaining("outlived");
      assertThatThrownBy(() -> Autodiff.gradient(x -> tensor, vector(1)))
          .hasMessageContaining("outlived");
      assertThat(tensor).hasToString("Tensor (freed)");
    }
  }

  @Test
  void aClosedLinearizationSaysSo() {
    Linearization<NDArray> at = Autodiff.linearize(Tensor::sum, vector(1));
    at.close();
    assertThatThrownBy(at::gradient).hasMessageContaining("closed");
  }

  @Test
  void aVariableCannotLeaveTheTapeUnnoticed() {
    NDArray one = vector(1);
    assertThatThrownBy(() -> Autodiff.gradient(x -> Tensor.of(x.array().exp()), one))
        .hasMessageContaining("missing from the derivative");
    assertThatThrownBy(() -> Autodiff.gradient(x -> Tensor.of(Autodiff.gradient(x::mul, one)), one))
        .hasMessageContaining("nest derivatives");
    assertThatThrownBy(
            () -> Autodiff.gradient(x -> CompletableFuture.supplyAsync(x::exp).join(), one))
        .hasMessageContaining("another thread");
  }

  @Test
  void numericalFailuresAreArithmeticExceptions() {
    Tensor singular = Tensor.of(manager.create(new double[][] {{1, 0}, {0, 0}}));
    Tensor broken = singular.div(0);
    List<Runnable> attempts =
        List.of(
            () -> LinearAlgebra.solve(singular, singular),
            () -> LinearAlgebra.solveLower(singular, singular),
            () -> LinearAlgebra.inverse(singular),
            () -> LinearAlgebra.cholesky(singular),
            () -> LinearAlgebra.eigh(broken),
            () -> LinearAlgebra.svd(broken));
    attempts.forEach(
        attempt ->
            assertThatThrownBy(attempt::run)
                .isInstanceOf(ArithmeticException.class)
                .hasMessageContaining("(2, 2)"));
    assertThat(LinearAlgebra.expm(broken).sum().toDouble()).isNaN();
  }

  @Test
  void nanDetectionNamesTheFirstOp() {
    Objective f = x -> x.exp().sub(5).log().sin().sum();
    assertThat(Autodiff.gradient(f, vector(0)).getDouble()).isNaN();
    assertThatThrownBy(() -> Autodiff.detectNan(() -> Autodiff.gradient(f, vector(0))))
        .hasMessageStartingWith("log made a NaN");
    assertThatThrownBy(
            () ->
                Autodiff.detectNan(
                    () -> Autodiff.gradient(x -> x.sqrt().square().sum(), vector(0))))
        .hasMessageStartingWith("The derivative of sqrt");
    assertThat(Autodiff.detectNan(() -> Autodiff.value(f, vector(2)))).isFinite();
    assertThat(Autodiff.value(f, vector(0))).isNaN();
  }

  @Test
  void sparseEntriesAreChecked() {
    assertThatThrownBy(
            () -> SparseMatrix.of(manager, 2, 2, new int[] {2}, new int[] {0}, new double[] {1}))
        .hasMessageContainingAll("(2, 0)", "2 x 2");
    SparseMatrix empty = SparseMatrix.of(manager, 2, 3, new int[0], new int[0], new double[0]);
    assertThat(empty.matMul(Tensor.of(vector(1, 2, 3))).toDoubles()).containsExactly(0, 0);
  }
}
