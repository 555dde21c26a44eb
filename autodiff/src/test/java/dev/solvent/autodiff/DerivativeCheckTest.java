package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.DerivativeCheck.Verdict;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DerivativeCheckTest extends WithManager {
  /** The sine, with its first and second derivatives multiplied by the given factors. */
  private static Objective sine(double first, double second) {
    Operation cosine =
        Operation.unary("cosine", NDArray::cos, (g, x, y) -> g.mul(x.sin()).mul(-second));
    Operation sine =
        Operation.unary("sine", NDArray::sin, (g, x, y) -> g.mul(cosine.apply(x)).mul(first));
    return x -> sine.apply(x).sum();
  }

  @Property(tries = 12, seed = "2")
  void aTenthOfAPercentIsCaughtAtAnyScale(
      @ForAll long seed,
      @ForAll @IntRange(min = -8, max = 8) int valueScale,
      @ForAll @IntRange(min = -4, max = 4) int pointScale) {
    try (NDManager own = NDManager.newBaseManager()) {
      double size = Math.pow(10, pointScale);
      NDArray x = random(own, seed, 5).mul(size);
      BiFunction<Double, Double, Objective> scaled =
          (first, second) ->
              v -> sine(first, second).apply(v.div(size)).mul(Math.pow(10, valueScale));
      assertThat(DerivativeCheck.hessian(scaled.apply(1.0, 1.0), x).message())
          .startsWith("The Hessian is right");
      assertThat(DerivativeCheck.gradient(scaled.apply(1.001, 1.0), x).message())
          .startsWith("The gradient is wrong");
      assertThat(DerivativeCheck.hessian(scaled.apply(1.0, 1.001), x).message())
          .startsWith("The Hessian is wrong");
    }
  }

  static Stream<Objective> easyObjectives() {
    return Stream.of(
        Tensor::sum,
        x -> x.constant(5),
        x -> x.dot(x),
        x -> x.sub(1).square().sum().add(7),
        x -> x.sub(1).pow(4).sum(),
        x -> x.sub(1).cos().sum(),
        x -> x.sub(1).pow(3).sum(),
        x -> x.sub(0.999).square().mul(-1e6).exp().sum());
  }

  @ParameterizedTest
  @MethodSource("easyObjectives")
  void linearAndQuadraticFunctionsAndCriticalPointsPass(Objective f) {
    for (NDArray x : List.of(vector(1, 1, 1), vector(0, 0, 0), vector(0.3, -2, 5))) {
      DerivativeCheck.Report report = DerivativeCheck.hessian(f, x);
      assertThat(report.passed()).as(report + " " + x).isTrue();
    }
  }

  @Test
  void float32IsCheckedToo() {
    NDArray x = manager.create(new float[] {0.3f, -0.5f, 0.8f});
    assertThat(DerivativeCheck.hessian(sine(1, 1), x).verdict()).isEqualTo(Verdict.PASSED);
    assertThat(DerivativeCheck.gradient(sine(1.001, 1), x).verdict()).isEqualTo(Verdict.FAILED);
  }

  @Test
  void aLostTermFails() {
    assertThat(DerivativeCheck.gradient(x -> x.stopGradient().sum(), vector(1, 2)).verdict())
        .isEqualTo(Verdict.FAILED);
  }

  @Test
  void stepsOutsideTheDomainAreSkipped() {
    assertThat(DerivativeCheck.hessian(x -> x.log().sum(), vector(0.01, 0.02)).passed()).isTrue();
    assertThat(
            DerivativeCheck.hessian(
                    x -> LinearAlgebra.cholesky(x.diagonalMatrix()).sum(), vector(0.01, 0.02))
                .passed())
        .isTrue();
  }

  @Test
  void noiseAndNanAreNeverAPass() {
    assertThat(DerivativeCheck.gradient(x -> x.sum().add(1e17), vector(1, 2)).verdict())
        .isEqualTo(Verdict.INCONCLUSIVE);
    assertThat(DerivativeCheck.gradient(x -> x.log().sum(), vector(-1)).verdict())
        .isEqualTo(Verdict.INCONCLUSIVE);
  }
}
