package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Problems that are written so as to look solved too soon, or never. */
class VerdictTest extends WithManager {
  private static void assertSolved(Result result, double value, double accuracy) {
    assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
    assertThat(result.value()).isCloseTo(value, within(accuracy));
  }

  private Problem bowl(double unit, double constant) {
    Tensor units = Tensor.of(vector(unit, 1));
    return Problem.minimize(
        x -> x.div(units).sub(1).square().sum().add(constant), Manifolds.euclidean(2));
  }

  private Problem meyer() {
    Tensor t =
        Tensor.of(vector(IntStream.rangeClosed(1, 16).mapToDouble(i -> 45 + 5 * i).toArray()));
    Tensor y =
        Tensor.of(
            vector(
                34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427,
                3820, 3307, 2872));
    return Problem.minimize(
            x -> x.get(1).div(t.add(x.get(2))).exp().mul(x.get(0)).sub(y).square().sum(),
            Manifolds.euclidean(3))
        .startingAt(vector(0.02, 4000, 250));
  }

  @Test
  void aLargeUnitHidesNoUnknown() {
    assertSolved(
        bowl(1e6, 0).nonNegative(x -> x).startingAt(vector(5e5, 2)).solve(manager), 0, 1e-12);
    assertSolved(bowl(1e8, 1000).startingAt(vector(5e7, 2)).solve(manager), 1000, 1e-10);
    assertSolved(bowl(1e8, 0).nonNegative(x -> x).solve(manager), 0, 1e-12);
    assertSolved(bowl(1e-8, 0).startingAt(vector(0, 0)).solve(manager), 0, 1e-12);
    Result bounded =
        bowl(1e8, 0).atMost(x -> x.get(1), 0).startingAt(vector(5e7, -1)).solve(manager);
    assertSolved(bounded, 1, 1e-6);
    assertClose(bounded.point().div(vector(1e8, 1)), vector(1, 0), 1e-6);
  }

  @Test
  void aLargeUnknownHidesNoOther() {
    Objective brown =
        x ->
            x.sub(x.constant(new double[] {1e6, 2e-6}))
                .square()
                .sum()
                .add(x.get(0).mul(x.get(1)).sub(2).square());
    assertSolved(
        Problem.minimize(brown, Manifolds.euclidean(2)).startingAt(vector(1, 1)).solve(manager),
        0,
        1e-12);
    Objective beside =
        x ->
            x.get(0)
                .sub(1e8)
                .square()
                .add(x.get(2).sub(x.get(1).square()).square().mul(100))
                .add(x.get(1).sub(1).square());
    assertSolved(
        Problem.minimize(beside, Manifolds.euclidean(3))
            .startingAt(vector(1e8, -1.2, 1))
            .solve(manager),
        0,
        1e-10);
  }

  @Test
  void aNarrowValleyIsFollowedToItsEnd() {
    assertSolved(meyer().solve(manager, Solvers.trustRegion()), 87.9458, 1e-4);
    assertSolved(meyer().atMost(x -> x, 1e7).solve(manager), 87.9458, 1e-4);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStiffDirectionHidesNoOther(boolean turned) {
    Tensor spectrum = Tensor.of(vector(1, 2, 3, 4, 5, 6, 7, 8, 9, 1e8));
    Tensor turn =
        turned ? LinearAlgebra.qr(Tensor.of(random(manager, 1, 10, 10))).q() : spectrum.eye(10);
    Problem problem =
        Problem.minimize(x -> turn.matMul(x).square().dot(spectrum), Manifolds.sphere(10));
    assertSolved(problem.solve(manager), 1, 1e-7);
    assertSolved(problem.atMost(x -> x, 2).solve(manager), 1, 1e-7);
  }

  @Test
  void aProblemWithAFeasibleStartIsNeverInfeasible() {
    // The product's gradient vanishes where two entries do, and f falls toward there.
    Problem problem =
        Problem.minimize(x -> x.square().sum(), Manifolds.euclidean(3))
            .atLeast(x -> x.get(0).mul(x.get(1)).mul(x.get(2)), 1)
            .startingAt(vector(30, 20, 10));
    for (Solver solver :
        List.of(
            Solvers.automatic(), Solvers.augmentedLagrangian(), Solvers.sequentialQuadratic())) {
      assertSolved(problem.solve(manager, solver), 3, 1e-6);
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 1e5, 1e8})
  void theConditionOfAPositiveDefiniteAnswerCostsFewSteps(double condition) {
    Tensor turn = LinearAlgebra.qr(Tensor.of(random(manager, 1, 5, 5))).q();
    Tensor logs = Tensor.of(vector(0, 0.25, 0.5, 0.75, 1)).mul(Math.log(condition));
    Tensor s = turn.mul(logs.exp()).matMul(turn.transpose());
    Result result =
        Problem.minimize(
                x -> x.dot(s).sub(LinearAlgebra.logAbsDet(x)), Manifolds.positiveDefinite(5))
            .solve(manager);
    assertSolved(result, 5 + logs.sum().toDouble(), 1e-6);
    assertThat(result.iterations()).isLessThan(100);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-6, 1e6})
  void theSizeAndConditionOfALowRankAnswerCostFewSteps(double size) {
    Tensor left = LinearAlgebra.qr(Tensor.of(random(manager, 1, 8, 3))).q();
    Tensor right = LinearAlgebra.qr(Tensor.of(random(manager, 2, 6, 3))).q();
    Tensor target = left.mul(Tensor.of(vector(1, 1e-2, 1e-5))).matMul(right.transpose());
    Problem problem =
        Problem.minimize(x -> x.div(size).sub(target).square().sum(), Manifolds.fixedRank(8, 6, 3));
    for (long seed = 0; seed < 6; seed++) {
      Result result = problem.solve(manager, Solvers.automatic().withSeed(seed));
      assertSolved(result, 0, 1e-16);
      assertThat(result.iterations()).isLessThan(150);
    }
  }

  @Test
  void aStartFarOutOnTheHyperboloidKeepsItsSheet() {
    Tensor target = Tensor.of(vector(Math.sqrt(1 + 1e8), 1e4)).reshape(2, 1);
    Manifold hyperbola = Manifolds.hyperbolic(Tensor.of(vector(1, -1)).diagonalMatrix(), 1);
    Problem problem = Problem.minimize(x -> x.sub(target).square().sum(), hyperbola);
    assertSolved(
        problem.startingAt(vector(10000.0002, 1e4).reshape(2, 1)).solve(manager), 0, 1e-12);
    assertSolved(problem.startingAt(vector(2, 0).reshape(2, 1)).solve(manager), 0, 1e-12);
  }

  @Test
  void aStartWhereTheJacobianVanishesGoesOnFromCloseBy() {
    Manifold circle = Manifolds.custom(new Shape(2), x -> x.dot(x).sub(1));
    assertSolved(
        Problem.minimize(Tensor::sum, circle).startingAt(vector(0, 0)).solve(manager),
        -Math.sqrt(2),
        1e-12);
  }

  /** The figures of a result, and an absolute tolerance, are in the user's own unknowns. */
  @Test
  void anAbsoluteToleranceIsTakenAtItsWordInAnyFrame() {
    Tensor target = Tensor.of(random(manager, 1, 4, 4)).mul(300);
    Tensor units = Tensor.of(vector(1e-3, 1, 1e3, 1e5));
    Map<Manifold, Objective> problems =
        Map.of(
            Manifolds.euclidean(4), x -> x.div(units).sub(1).cosh().sum(),
            Manifolds.positiveDefinite(4),
                x -> x.dot(units.diagonalMatrix()).sub(LinearAlgebra.logAbsDet(x)),
            Manifolds.fixedRank(4, 4, 2), x -> x.sub(target).square().sum());
    problems.forEach(
        (manifold, objective) -> {
          Problem problem = Problem.minimize(objective, manifold);
          Result result =
              (manifold.name().equals("euclidean")
                      ? problem.startingAt(units.mul(3).array())
                      : problem)
                  .solve(manager, Solvers.lbfgs().withTolerance(1e-2));
          Tensor x = Tensor.of(result.variable());
          Tensor gradient = Autodiff.gradient(at -> objective.apply(manifold.lift(at).get(0)), x);
          assertThat(result.status()).isEqualTo(Status.CONVERGED);
          assertThat(result.stationarity())
              .as(manifold.name())
              .isBetween(1e-9, 1e-2)
              .isCloseTo(
                  manifold.tangentProjection(x).apply(gradient).norm().toDouble(), within(1e-7));
        });
  }

  @Test
  void theDefaultGoesOverToNewtonStepsButANamedSolverDoesNot() {
    Tensor turn = LinearAlgebra.qr(Tensor.of(random(manager, 1, 20, 20))).q();
    Tensor spectrum =
        Tensor.of(vector(IntStream.range(0, 20).mapToDouble(i -> Math.pow(2, i)).toArray()));
    Problem problem =
        Problem.minimize(
            x -> turn.matMul(x.sub(1)).square().dot(spectrum), Manifolds.euclidean(20));
    assertSolved(problem.solve(manager, Solvers.automatic().withMaxIterations(400)), 0, 1e-12);
    assertThat(problem.solve(manager, Solvers.lbfgs().withMaxIterations(400)).status())
        .isEqualTo(Status.ITERATION_LIMIT);
  }

  @Test
  void theDefaultKeepsItsLastGoodPointWhenTheObjectiveBreaks() {
    List<Iteration> seen = new ArrayList<>();
    Result result =
        Problem.minimize(x -> x.sum().mul(seen.size() > 1 ? Double.NaN : 1), Manifolds.sphere(3))
            .solve(manager, Solvers.automatic().withListener(seen::add));
    assertThat(result.status()).isEqualTo(Status.NOT_FINITE);
    assertThat(result.value()).isEqualTo(seen.get(1).value());
  }

  @Test
  void anOperationWithNoSecondDerivativeIsJudgedByDifferences() {
    Operation opaque =
        Operation.unary(
            "a bowl",
            x -> Tensor.of(x).sub(Tensor.of(x).onesLike().cumSum()).add(2.5).square().sum().array(),
            (g, x, y) -> {
              double[] at = x.toDoubles();
              return x.constant(
                      IntStream.range(0, 4).mapToDouble(i -> 2 * (at[i] - i + 1.5)).toArray())
                  .mul(g);
            });
    Result result =
        Problem.minimize(opaque::apply, Manifolds.euclidean(4)).nonNegative(x -> x).solve(manager);
    assertSolved(result, 2.5, 1e-6);
    assertClose(result.multipliers().head(), vector(3, 1, 0, 0), 1e-5);
  }

  @Test
  void aClusterOfStiffDirectionsAmongManyHidesNoOther() {
    Tensor soft = Tensor.of(vector(IntStream.rangeClosed(1, 50).asDoubleStream().toArray()));
    Tensor spectrum = Tensor.concat(0, List.of(soft, soft.add(25).mul(4e10)));
    Tensor turn = LinearAlgebra.qr(Tensor.of(random(manager, 3, 100, 100))).q();
    assertSolved(
        Problem.minimize(x -> turn.matMul(x).square().dot(spectrum), Manifolds.sphere(100))
            .solve(manager),
        1,
        1e-5);
  }

  @Test
  void aCornerIsNotCalledStationary() {
    assertThat(
            Problem.minimize(
                    x -> x.sub(Math.PI).abs().sum().add(x.sum().mul(0.3)), Manifolds.euclidean(3))
                .solve(manager)
                .status())
        .isEqualTo(Status.STALLED);
  }

  /** A time limit is checked wherever an interrupt is, and an interrupt needs no clock. */
  @Test
  void aDearStepIsGivenUpWhenTheSolveIsCutOff() {
    for (Solver solver :
        List.of(Solvers.trustRegion(Solvers.Subproblem.EXACT), Solvers.sequentialQuadratic())) {
      int[] products = {0};
      Result result =
          Problem.minimize(x -> x.dot(x.cumSum()), Manifolds.sphere(60))
              .withHessian(
                  (x, v) -> {
                    if (++products[0] == 5) {
                      Thread.currentThread().interrupt();
                    }
                    return v.add(v.sum());
                  })
              .atMost(x -> x, 0.5)
              .solve(manager, solver);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(result.status()).isEqualTo(Status.INTERRUPTED);
      assertThat(products[0]).isEqualTo(5);
    }
  }

  @Test
  void boundsFromBelowAndOnBothSides() {
    Tensor target = Tensor.of(vector(-3, 0.5, 4));
    Problem nearest = Problem.minimize(x -> x.sub(target).square().sum(), Manifolds.euclidean(3));
    Result boxed = nearest.between(x -> x, -1, 2).solve(manager);
    assertClose(boxed.point(), vector(-1, 0.5, 2), 1e-6);
    assertClose(boxed.multipliers().get(0), vector(4, 0, 0), 1e-5);
    assertClose(boxed.multipliers().get(1), vector(0, 0, 4), 1e-5);

    double none = Double.POSITIVE_INFINITY;
    Tensor lower = Tensor.of(vector(-none, 1, 3));
    assertClose(nearest.atLeast(x -> x, lower).solve(manager).point(), vector(-3, 1, 4), 1e-6);
    assertClose(
        nearest.between(x -> x, lower, Tensor.of(vector(-4, none, 3))).solve(manager).point(),
        vector(-4, 1, 3),
        1e-6);
    assertThatThrownBy(() -> nearest.between(x -> x, 2, 1)).hasMessageContaining("above");
    assertThatThrownBy(() -> nearest.between(x -> x, lower, target)).hasMessageContaining("above");
    assertThatThrownBy(() -> nearest.atLeast(x -> x, lower.neg()))
        .hasMessageContaining("lower bound");
  }
}
