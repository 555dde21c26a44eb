package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class L1PenaltyTest extends WithManager {
  /** The value and the share of zeros are those of Chen, Ma, So and Zhang. */
  @ParameterizedTest
  @ValueSource(doubles = {1, 1e6})
  void compressedModesReachThePublishedValueInAnyUnit(double unit) {
    Result result = modes(128, 4, unit).solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.value() / unit).isCloseTo(1.885, within(5e-4));
    assertThat(zeros(result)).isGreaterThan(0.8);
    assertThat(result.feasibility()).isLessThan(1e-13);
    assertThat(result.iterations()).isLessThan(400);
  }

  @Test
  void aLinearObjectiveOnUnitRowsEndsAtItsShrunkCoefficients() {
    Tensor a = Tensor.of(random(manager, 1, 6, 10));
    Tensor shrunk = a.abs().sub(0.4).relu().mul(a.sign());
    int[] rows = {1};
    for (Manifold manifold : List.of(Manifolds.sphere(6, 10), Manifolds.oblique(6, 10))) {
      Tensor expected =
          shrunk.div(manifold.name().equals("sphere") ? shrunk.norm() : shrunk.norm(rows, true));
      Problem problem = Problem.minimize(x -> x.dot(a).neg(), manifold).withL1Penalty(0.4);
      Result result = problem.startingAt(a.add(0.3).array()).solve(manager);
      assertThat(result.status()).isEqualTo(Status.CONVERGED);
      assertClose(result.point(), expected.array(), 1e-8);
      assertThat(Tensor.of(result.point()).eq(0).toDoubles()).isEqualTo(expected.eq(0).toDoubles());
      assertThat(result.value()).isCloseTo(-expected.dot(shrunk).toDouble(), within(1e-12));
    }
  }

  static Stream<Manifold> frames() {
    return Stream.of(
        Manifolds.stiefel(12, 3),
        Manifolds.stiefel(3, 12),
        Manifolds.stiefel(5, 5),
        Manifolds.power(Manifolds.stiefel(6, 2), 3));
  }

  @ParameterizedTest
  @MethodSource("frames")
  void noPointNearASolutionIsLower(Manifold manifold) {
    Tensor a = Tensor.of(random(manager, 2, manifold.shape().getShape()));
    Objective smooth = x -> x.sub(a).square().mul(a.add(2)).sum();
    Result result = Problem.minimize(smooth, manifold).withL1Penalty(0.5).solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(zeros(result)).isPositive();

    Objective whole = x -> smooth.apply(x).addScaled(x.abs().sum(), 0.5);
    assertThat(result.value()).isCloseTo(Autodiff.value(whole, result.point()), within(1e-12));
    // A move of one entry stays near the face, where a wrong zero would show.
    Tensor x = Tensor.of(result.point());
    for (int i = 0; i < Math.min(x.size(), 40); i++) {
      for (double move : new double[] {-1e-5, 1e-5}) {
        Tensor nearby = manifold.finish(x.addScaled(Probes.unit(x, i), move));
        assertThat(Autodiff.value(whole, nearby.array())).isGreaterThan(result.value() - 1e-12);
      }
    }
  }

  @Test
  void theStationarityIsTheShortestSubgradientAndAnUnfinishedSolveSaysSo() {
    // At the first axis the subgradients are (0, -3 + [-1, 1], 0.5 + [-1, 1]).
    Tensor a = Tensor.of(vector(7, -3, 0.5));
    Result start =
        Problem.minimize(a::dot, Manifolds.sphere(3))
            .withL1Penalty(1)
            .startingAt(vector(1, 0, 0))
            .solve(manager, Solvers.automatic().withMaxIterations(0));
    assertThat(start.stationarity()).isCloseTo(2, within(1e-12));
    assertThat(start.value()).isEqualTo(8);

    Result early = modes(64, 2, 1).solve(manager, Solvers.automatic().withMaxIterations(20));
    assertThat(early.status()).isEqualTo(Status.ITERATION_LIMIT);
    assertThat(zeros(early)).isPositive();
    assertThat(early.feasibility()).isLessThan(1e-13);
  }

  @Test
  void aStartAtAMaximumIsLeftAndAHugePenaltyEndsOnTheAxes() {
    Result flat =
        Problem.minimize(x -> x.dot(x), Manifolds.sphere(4))
            .withL1Penalty(1)
            .startingAt(vector(1, 1, 1, 1))
            .solve(manager);
    assertThat(flat.value()).isCloseTo(2, within(1e-12));

    Result axes = modes(16, 3, 1).withL1Penalty(1e8).solve(manager);
    assertThat(axes.status()).isEqualTo(Status.CONVERGED);
    assertThat(zeros(axes)).isEqualTo(15 / 16.0);
  }

  @Test
  void float32AndALooseToleranceStillGiveExactZeros() {
    Problem problem = modes(64, 2, 1);
    Result exact = problem.solve(manager);
    Result loose = problem.solve(manager, Solvers.automatic().withTolerance(1e-3));
    Result single =
        problem
            .startingAt(problem.manifold().randomPoint(manager, DataType.FLOAT32, 0))
            .solve(manager);
    for (Result result : List.of(loose, single)) {
      assertThat(result.status()).isEqualTo(Status.CONVERGED);
      assertThat(result.value()).isCloseTo(exact.value(), within(2e-3));
      assertThat(zeros(result)).isCloseTo(zeros(exact), within(0.04));
    }
  }

  @Test
  void whatCannotTakeThePenaltyIsRefused() {
    Problem problem = modes(8, 2, 1);
    assertThatThrownBy(() -> problem.withL1Penalty(-1)).hasMessageContaining("not negative");
    assertThatThrownBy(() -> problem.nonNegative(x -> x)).hasMessageContaining("extra constraints");
    assertThatThrownBy(() -> problem.solve(manager, Solvers.lbfgs()))
        .hasMessageContaining("automatic");
    assertThatThrownBy(() -> problem.dissolve(manager)).hasMessageContaining("L1");
    assertThatThrownBy(
            () -> Problem.minimize(Tensor::sum, Manifolds.grassmann(4, 2)).withL1Penalty(1))
        .hasMessageContainingAll("stiefel", "grassmann");
  }

  /** tr(XᵀHX) + 0.1‖X‖₁, for the periodic second difference H on a length of 50. */
  private static Problem modes(int points, int count, double unit) {
    int[] next = IntStream.range(0, points).map(i -> (i + 1) % points).toArray();
    double factor = unit * Math.pow(points / 50.0, 2) / 2;
    return Problem.minimize(
            x -> x.gather(0, next).sub(x).square().sum().mul(factor),
            Manifolds.stiefel(points, count))
        .withL1Penalty(0.1 * unit);
  }

  private static double zeros(Result result) {
    return Tensor.of(result.point()).eq(0).mean().toDouble();
  }
}
