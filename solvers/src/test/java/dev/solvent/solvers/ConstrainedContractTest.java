package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every method for extra constraints must do. */
class ConstrainedContractTest extends WithManager {
  static Stream<Named<Solver>> methods() {
    return Stream.of(
        Named.of("RALM", Solvers.augmentedLagrangian()),
        Named.of("RALM with slow growth", Solvers.augmentedLagrangian().withPenaltyGrowth(1.3)),
        Named.of("RALM around a trust region", Solvers.trustRegion()),
        Named.of("REPMS, log-sum-exp", Solvers.smoothedPenalty(Solvers.Smoothing.LOG_SUM_EXP)),
        Named.of(
            "REPMS, linear-quadratic", Solvers.smoothedPenalty(Solvers.Smoothing.LINEAR_QUADRATIC)),
        Named.of("REPMSD", Solvers.nonsmoothPenalty()),
        Named.of("RSQO", Solvers.sequentialQuadratic()));
  }

  private static void assertSolved(Result result, double[] point, double[]... multipliers) {
    assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
    assertClose(NativeArrays.toDoubles(result.point()), point, 1e-4);
    for (int i = 0; i < multipliers.length; i++) {
      assertClose(NativeArrays.toDoubles(result.multipliers().get(i)), multipliers[i], 1e-3);
    }
  }

  @ParameterizedTest
  @MethodSource("methods")
  void hockAndSchittkowskiProblem71(Solver solver) {
    Result result =
        Problem.minimize(
                x -> x.get(0).mul(x.get(3)).mul(x.slice(0, 0, 3).sum()).add(x.get(2)),
                Manifolds.euclidean(4))
            .nonNegative(x -> x.get(0).mul(x.get(1)).mul(x.get(2)).mul(x.get(3)).sub(25))
            .equalToZero(x -> x.dot(x).sub(40))
            .nonNegative(x -> x.sub(1))
            .atMost(x -> x, 5)
            .startingAt(vector(1, 5, 5, 1))
            .solve(manager, solver);
    assertSolved(
        result,
        new double[] {1, 4.7429996, 3.8211500, 1.3794083},
        new double[] {0.55229366},
        new double[] {0.16146857},
        new double[] {1.08787123, 0, 0, 0},
        new double[4]);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void aCapOnTheSphereInAnyUnitsLeavesOnlyTheResult(Solver solver) {
    for (double[] units : new double[][] {{1, 1}, {1e-6, 1e4}, {1e6, 1e-4}}) {
      Tensor bounds = Tensor.of(vector(0.6 * units[1], units[1], units[1]));
      int before = Memory.liveArrays(manager);
      Result result =
          Problem.minimize(x -> x.get(0).mul(3).add(x.get(1)).mul(-units[0]), Manifolds.sphere(3))
              .atMost(x -> x.mul(units[1]), bounds)
              .solve(manager, solver);
      assertThat(Memory.liveArrays(manager)).isEqualTo(before + 3);
      assertSolved(result, new double[] {0.6, 0.8, 0});
      assertThat(result.multipliers().head().getDouble(0) * units[1] / units[0])
          .isCloseTo(3 - 0.6 / 0.8, within(1e-3));
    }
  }

  @ParameterizedTest
  @MethodSource("methods")
  void redundantEqualitiesOnAProduct(Solver solver) {
    Tensor target = Tensor.of(vector(3, 4));
    Result result =
        Problem.minimizeJointly(
                x -> x.get(1).sub(target).square().sum(),
                Manifolds.product(Manifolds.sphere(2), Manifolds.euclidean(2)))
            .equalToZeroJointly(x -> x.get(0).sub(x.get(1)))
            .equalToZeroJointly(x -> x.get(1).sub(x.get(0)).mul(2))
            .solve(manager, solver.withTolerance(1e-5));
    assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
    assertThat(result.kktResidual())
        .isLessThanOrEqualTo(1e-5)
        .isGreaterThanOrEqualTo(Math.max(result.violation(), result.stationarity()));
    assertThat(result.value()).isCloseTo(16, within(1e-3));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void theQuarterCircleIsSolvedFromAnyStart(Solver solver) {
    for (int eighth = 0; eighth < 9; eighth++) {
      double angle = eighth == 8 ? 3.5 : eighth * Math.PI / 4;
      NDArray start =
          eighth == 1
              ? vector(1, 1)
              : eighth == 5 ? vector(-1, -1) : vector(Math.cos(angle), Math.sin(angle));
      Result result =
          Problem.minimize(Tensor::sum, Manifolds.sphere(2))
              .nonNegative(x -> x)
              .startingAt(start)
              .solve(manager, solver);
      assertThat(result.status()).as(eighth + " " + result).isEqualTo(Status.CONVERGED);
      assertThat(result.value()).as("from " + eighth).isCloseTo(1, within(1e-5));
    }
  }

  @ParameterizedTest
  @MethodSource("methods")
  void constraintsThatNoPointMeetsAreReported(Solver solver) {
    Result outside =
        Problem.minimize(Tensor::sum, Manifolds.sphere(3))
            .nonNegative(x -> x.get(0).sub(2))
            .solve(manager, solver);
    assertThat(outside.status()).isEqualTo(Status.INFEASIBLE);
    assertThat(outside.violation()).isCloseTo(1, within(1e-3));
    Result conflicting =
        Problem.minimize(x -> x.dot(x), Manifolds.euclidean(2))
            .equalToZero(x -> x.sum().sub(1))
            .atMost(Tensor::sum, 0)
            .solve(manager, solver);
    assertThat(conflicting.status()).isEqualTo(Status.INFEASIBLE);
    assertThat(conflicting.value()).isFinite();
  }

  @ParameterizedTest
  @MethodSource("methods")
  void limitsHaveTheirOwnStatus(Solver solver) {
    Problem problem =
        Problem.minimize(x -> x.cumSum().sum(), Manifolds.sphere(5)).nonNegative(x -> x.add(0.2));
    assertThat(problem.solve(manager, solver.withMaxIterations(1)).status())
        .isEqualTo(Status.ITERATION_LIMIT);
    assertThat(problem.solve(manager, solver.withTimeLimit(Duration.ZERO)).status())
        .isEqualTo(Status.TIME_LIMIT);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void aDistantStartDoesNotSetTheUnitsOfTheAnswer(Solver solver) {
    Problem exponential =
        Problem.minimize(x -> x.sub(10).square().sum(), Manifolds.euclidean(1))
            .atMost(Tensor::exp, 100);
    for (double start : new double[] {30, -30}) {
      assertSolved(
          exponential.startingAt(vector(start)).solve(manager, solver),
          new double[] {Math.log(100)},
          new double[] {(10 - Math.log(100)) / 50});
    }
    Problem quartic =
        Problem.minimize(x -> x.sub(2).square().sum(), Manifolds.euclidean(2))
            .atMost(x -> x.pow(4).sum(), 1)
            .startingAt(vector(1000, 1000));
    double corner = Math.pow(0.5, 0.25);
    assertSolved(quartic.solve(manager, solver), new double[] {corner, corner});
    assertThat(quartic.nonNegative(x -> x.sub(2)).solve(manager, solver).status())
        .isEqualTo(Status.INFEASIBLE);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void anInfiniteBoundIsNoBound(Solver solver) {
    assertSolved(
        Problem.minimize(x -> x.sub(2).square().sum(), Manifolds.euclidean(2))
            .atMost(x -> x, Tensor.of(vector(1, Double.POSITIVE_INFINITY)))
            .solve(manager, solver),
        new double[] {1, 2},
        new double[] {2, 0});
  }

  @Test
  void theDefaultMethodFindsATinySetAndAnEndlessFall() {
    Problem linear = Problem.minimize(Tensor::sum, Manifolds.euclidean(2));
    Result tiny = linear.atMost(x -> x.dot(x), 1e-10).solve(manager);
    assertThat(tiny.status()).isEqualTo(Status.CONVERGED);
    assertThat(tiny.value() * 1e5).isCloseTo(-Math.sqrt(2), within(1e-4));
    assertThat(linear.atMost(x -> x, 1).solve(manager).status()).isEqualTo(Status.UNBOUNDED);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void theElementsOfOneConstraintMayBeAlikeOrFarApartOrNone(Solver solver) {
    Problem bowl = Problem.minimize(x -> x.sub(3).square().sum(), Manifolds.euclidean(2));
    Tensor uneven = Tensor.of(vector(1e9, 1));
    assertSolved(
        bowl.atMost(x -> x.mul(uneven), Tensor.of(vector(1e10, 1))).solve(manager, solver),
        new double[] {3, 1},
        new double[] {0, 4});
    assertSolved(
        bowl.atMost(x -> x.get(0), Tensor.of(vector(1, 2))).solve(manager, solver),
        new double[] {1, 3},
        new double[] {4, 0});
    assertSolved(
        bowl.atMost(Tensor::square, 1).startingAt(vector(100, 100)).solve(manager, solver),
        new double[] {1, 1},
        new double[] {2, 2});
    assertSolved(
        bowl.nonNegative(x -> x.slice(0, 0, 0)).solve(manager, solver), new double[] {3, 3});
  }

  @ParameterizedTest
  @MethodSource("methods")
  void aFallOutsideTheConstraintsIsNotUnbounded(Solver solver) {
    Result box =
        Problem.minimize(x -> x.get(0).mul(x.get(1)).mul(x.get(2)).neg(), Manifolds.euclidean(3))
            .atMost(x -> x.dot(x.constant(new double[] {1, 2, 2})), 72)
            .nonNegative(x -> x)
            .atMost(x -> x, 42)
            .startingAt(vector(10, 10, 10))
            .solve(manager, solver);
    assertThat(box.status()).isEqualTo(Status.CONVERGED);
    assertThat(box.value()).isCloseTo(-3456, within(0.1));
  }
}
