package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.DerivativeCheck;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProblemTest extends WithManager {
  private Problem rayleigh() {
    Tensor diagonal = Tensor.of(vector(1, 2, 4));
    return Problem.minimize(x -> x.square().dot(diagonal), Manifolds.sphere(3));
  }

  @Test
  void thePartsOfAProductComeBackInTheirOwnShapes() {
    Tensor target = Tensor.of(random(manager, 1, 12));
    Tensor frame = Tensor.of(random(manager, 2, 12, 3));
    Result result =
        Problem.minimizeJointly(
                x -> x.get(0).sub(target).square().sum().sub(x.get(1).dot(frame)),
                Manifolds.product(Manifolds.euclidean(12), Manifolds.stiefel(12, 3)))
            .solve(manager);
    assertClose(result.parts().get(0), target.array(), 1e-7);
    assertClose(result.parts().get(1), Manifolds.stiefel(12, 3).finish(frame).array(), 1e-7);
    assertThatThrownBy(result::point).hasMessageContaining("parts()");
    assertThatThrownBy(
            () ->
                Problem.minimize(
                        Tensor::sum, Manifolds.product(Manifolds.sphere(2), Manifolds.sphere(2)))
                    .solve(manager))
        .hasMessageContaining("minimizeJointly");
  }

  @Test
  void aCriticalStartInTheOtherComponentIsNotCalledAMinimum() {
    Tensor target = Tensor.of(vector(-1, 1, 1, 1)).diagonalMatrix();
    Problem problem =
        Problem.minimize(x -> x.sub(target).square().sum(), Manifolds.stiefel(4, 4))
            .startingAt(target.eye(4).array());
    Result stuck = problem.solve(manager);
    assertThat(stuck.message()).contains("need not make it a minimum");
    assertThat(problem.curvatureAt(stuck).verdict()).isEqualTo(Curvature.Verdict.INCONCLUSIVE);
    assertThat(problem.solve(manager, Solvers.lbfgs().withStarts(2)).value()).isLessThan(1e-15);
  }

  @Test
  void curvatureTellsMinimaFromSaddlesAndSaddlesAreLeft() {
    Curvature minimum = rayleigh().curvatureAt(rayleigh().solve(manager));
    assertThat(minimum.verdict()).isEqualTo(Curvature.Verdict.MINIMUM);
    assertThat(minimum.smallestEigenvalue()).isCloseTo(2, within(1e-6));

    // The same spectrum, with the lowest eigenvector across the plane of symmetry x₀ = x₁.
    Problem inSubspace =
        Problem.minimize(
                x ->
                    x.square()
                        .dot(x.constant(new double[] {1.5, 1.5, 4}))
                        .add(x.get(0).mul(x.get(1))),
                Manifolds.sphere(3))
            .startingAt(vector(1, 1, 1));
    Curvature saddle = inSubspace.curvatureAt(inSubspace.solve(manager));
    assertThat(saddle.verdict()).isEqualTo(Curvature.Verdict.SADDLE);
    assertThat(saddle.smallestEigenvalue()).isCloseTo(-2, within(1e-6));
    assertThat(inSubspace.solve(manager, Solvers.lbfgs().withSaddleEscape()).value())
        .isCloseTo(1, within(1e-12));
    assertThat(
            rayleigh()
                .startingAt(vector(0, 0, 1))
                .solve(manager, Solvers.lbfgs().withSaddleEscape())
                .value())
        .isCloseTo(1, within(1e-12));
    assertThat(rayleigh().startingAt(vector(0, 1, 0)).solve(manager).value())
        .isCloseTo(1, within(1e-12));

    Tensor a = Tensor.of(vector(1, 2, 4, 8)).diagonalMatrix();
    Problem subspace = Problem.minimize(x -> x.dot(a.matMul(x)), Manifolds.grassmann(4, 2));
    assertThat(subspace.curvatureAt(subspace.solve(manager)).smallestEigenvalue())
        .isCloseTo(4, within(1e-6));
  }

  @Test
  void badStartsAreRepairedOrRefused() {
    Tensor a = Tensor.of(vector(1, 2, 4, 8)).diagonalMatrix();
    for (Manifold manifold :
        List.of(Manifolds.stiefel(4, 2), Manifolds.generalizedStiefel(a.eye(4), 2))) {
      Problem problem = Problem.minimize(x -> x.dot(a.matMul(x)), manifold);
      NDArray feasible = manifold.randomPoint(manager, DataType.FLOAT64, 1);
      assertThat(problem.startingAt(feasible.mul(3)).solve(manager).value())
          .isCloseTo(3, within(1e-12));
      assertThatThrownBy(() -> problem.startingAt(feasible.mul(0)).solve(manager))
          .hasMessageContaining("The start cannot be used");
      assertThatThrownBy(() -> problem.startingAt(feasible.div(0)).solve(manager))
          .hasMessageContaining("NaN or infinite");
      assertThatThrownBy(() -> problem.startingAt(feasible.transpose()).solve(manager))
          .hasMessageContainingAll("(4, 2)", "(2, 4)");
    }
    assertThatThrownBy(
            () ->
                Problem.minimize(Tensor::sum, Manifolds.stiefel(4, 2))
                    .startingAt(a.onesLike().slice(1, 0, 2).array())
                    .solve(manager))
        .hasMessageContaining("columns are dependent");
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-6, 0.02, 2, 1e7})
  void anyFirstBetaEndsAtTheRightPoint(double beta) {
    Tensor a = Tensor.of(vector(10, 20, 40, 80, 160)).diagonalMatrix();
    Result result =
        Problem.minimize(x -> x.dot(a.matMul(x)), Manifolds.stiefel(5, 2))
            .solve(manager, Solvers.lbfgs().withBeta(beta));
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.value()).isCloseTo(30, within(1e-9));
    assertThat(result.iterations()).isLessThan(1000);
  }

  @Test
  void aDistantStartDoesNotLoosenTheTolerance() {
    Result result =
        Problem.minimize(x -> x.pow(4).sum().add(x.sub(1).square().sum()), Manifolds.euclidean(1))
            .startingAt(vector(1e6))
            .solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.stationarity()).isLessThan(1e-7);
  }

  @Test
  void anUnboundedOrNonsmoothProblemSaysSo() {
    for (Solver solver : List.of(Solvers.lbfgs(), Solvers.trustRegion())) {
      assertThat(
              Problem.minimize(Tensor::sum, Manifolds.euclidean(2)).solve(manager, solver).status())
          .isEqualTo(Status.UNBOUNDED);
      assertThat(
              Problem.minimize(x -> x.dot(x).neg(), Manifolds.euclidean(2))
                  .solve(manager, solver)
                  .status())
          .isEqualTo(Status.UNBOUNDED);
    }
    assertThat(rayleigh().withGradient(x -> x.flip().neg()).solve(manager).status())
        .isEqualTo(Status.STALLED);
  }

  @Test
  void plainJavaNeedsItsOwnGradientOrNoDerivativesAtAll() {
    Objective opaque =
        x -> x.constant(Math.pow(x.toDoubles()[0] - 2, 2) + Math.pow(x.toDoubles()[1], 2));
    Problem problem = Problem.minimize(opaque, Manifolds.sphere(2));
    assertThatThrownBy(() -> problem.solve(manager))
        .hasMessageContainingAll("withGradient", "derivativeFree");
    assertThat(problem.solve(manager, Solvers.derivativeFree()).value())
        .isCloseTo(1, within(1e-10));

    AtomicInteger products = new AtomicInteger();
    Problem withGradient =
        problem.withGradient(
            x -> x.constant(new double[] {2 * x.toDoubles()[0] - 4, 2 * x.toDoubles()[1]}, 2));
    Problem withHessian =
        withGradient.withHessian((x, v) -> v.mul(2 + 0 * products.incrementAndGet()));
    for (Problem each : List.of(withGradient, withHessian)) {
      Result result = each.solve(manager, Solvers.trustRegion());
      assertThat(result.value()).isCloseTo(1, within(1e-12));
      assertThat(each.curvatureAt(result).smallestEigenvalue()).isCloseTo(4, within(1e-6));
    }
    assertThat(products).hasPositiveValue();
  }

  @Test
  void aPreconditionerSavesEvaluations() {
    Tensor diagonal =
        Tensor.of(vector(IntStream.range(0, 60).mapToDouble(i -> Math.pow(1.15, i)).toArray()));
    Problem problem =
        Problem.minimize(x -> x.sub(1).square().dot(diagonal), Manifolds.euclidean(60));
    for (Solver solver :
        List.of(
            Solvers.lbfgs(),
            Solvers.conjugateGradient(),
            Solvers.newtonCg(),
            Solvers.trustRegion())) {
      Result preconditioned =
          problem.withPreconditioner(x -> v -> v.div(diagonal)).solve(manager, solver);
      assertThat(preconditioned.value()).isLessThan(1e-9);
      assertThat(preconditioned.iterations())
          .isLessThan(Math.min(10, problem.solve(manager, solver).iterations()));
    }
  }

  /** The default solver scales by the multipliers, unless the problem has a preconditioner. */
  @Test
  void multipliersThatLieFarApartDoNotSlowLbfgs() {
    Tensor weights =
        Tensor.of(vector(IntStream.range(0, 80).mapToDouble(i -> Math.pow(1.1, -i)).toArray()))
            .expandDims(1);
    Tensor spectrum = weights.pow(6);
    Tensor targets = Tensor.of(random(manager, 1, 80, 3));
    for (Problem problem :
        List.of(
            Problem.minimize(
                x -> x.square().mul(spectrum).sum().neg(), Manifolds.grassmann(80, 10)),
            Problem.minimize(
                x -> x.square().mul(spectrum.transpose()).sum().neg(), Manifolds.grassmann(10, 80)),
            Problem.minimize(x -> x.mul(weights).dot(targets), Manifolds.oblique(80, 3)))) {
      Result scaled = problem.solve(manager);
      Result plain = problem.withPreconditioner(x -> v -> v).solve(manager);
      assertThat(scaled.status()).isEqualTo(Status.CONVERGED);
      assertThat(scaled.value()).isCloseTo(plain.value(), within(1e-10));
      assertThat(scaled.iterations()).isLessThan(plain.iterations() / 2);
    }
  }

  @Test
  void listenersAndThePathSeeEveryIterateAsItsOwnCopy() {
    List<Iteration> seen = new ArrayList<>();
    Result result =
        rayleigh().solve(manager, Solvers.lbfgs().withListener(seen::add).withRecordedPath());
    assertThat(seen)
        .extracting(Iteration::index)
        .isEqualTo(LongStream.rangeClosed(0, result.iterations()).boxed().toList());
    assertThat(result.path()).hasSameSizeAs(seen);
    for (int i = 0; i < seen.size(); i++) {
      assertThat(result.path().get(i).head().square().dot(vector(1, 2, 4)).getDouble())
          .isCloseTo(seen.get(i).value(), within(1e-14));
    }
  }

  @Test
  void aFloat32StartGivesAFloat32Solve() {
    Result result =
        Problem.minimize(Tensor::sum, Manifolds.stiefel(3, 1))
            .startingAt(manager.create(new float[][] {{1}, {0}, {0}}))
            .solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.point().toFloatArray()[0])
        .isCloseTo((float) -Math.sqrt(1 / 3.0), within(1e-4f));
  }

  @Test
  void aTallStiefelProblemFormsNothingSquare() {
    // A square array would take 720 GB.
    Manifold tall = Manifolds.stiefel(300_000, 2);
    Tensor target = Tensor.of(tall.randomPoint(manager, DataType.FLOAT64, 7));
    assertThat(
            Problem.minimize(x -> x.dot(target).neg(), tall)
                .solve(manager, Solvers.trustRegion())
                .value())
        .isCloseTo(-2, within(1e-10));
  }

  @Test
  void anOutsideSolverCanUseTheDissolvedFunction() {
    DissolvedFunction h = rayleigh().dissolve(manager);
    double[] x = h.start();
    assertThat(DerivativeCheck.hessian(h.objective(), vector(x).mul(1.1)).passed()).isTrue();
    assertClose(h.hvp(x, x), h.hvp(vector(x), vector(x)).toDoubleArray(), 0);
    assertThat(h.finish(x, 1e-6).status()).isEqualTo(Status.ITERATION_LIMIT);
    for (int step = 0; step < 600; step++) {
      double[] gradient = h.gradient(x);
      Arrays.setAll(x, i -> x[i] - gradient[i] / (8 + 4 * h.beta()));
    }
    assertThat(h.value(x)).isCloseTo(1, within(1e-10));
    assertThat(h.finish(x, 1e-6).status()).isEqualTo(Status.CONVERGED);
    // By hand: A(x) = (0.8, 0, 0) and c(x) = 3.
    assertThat(rayleigh().dissolve(manager, 2).value(new double[] {2, 0, 0}))
        .isCloseTo(0.64 + 9, within(1e-14));
  }

  @Property(tries = 15, seed = "4")
  void theSmallestEigenvaluesOfAnySymmetricMatrixAreFound(
      @ForAll long seed,
      @ForAll @IntRange(min = 2, max = 12) int order,
      @ForAll @IntRange(min = 1, max = 12) int wanted) {
    try (NDManager own = NDManager.newBaseManager()) {
      Tensor a = Tensor.of(random(own, seed, order, order));
      int rank = Math.min(wanted, order);
      Result result =
          Problem.minimize(x -> x.dot(a.matMul(x)), Manifolds.stiefel(order, rank))
              .solve(own, Solvers.lbfgs().withSeed(seed));
      assertThat(result.status()).isEqualTo(Status.CONVERGED);
      assertThat(result.value())
          .isCloseTo(
              LinearAlgebra.eigh(a).values().slice(0, 0, rank).sum().toDouble(), within(1e-10));
    }
  }

  @Test
  void zerosInAStartDoNotHoldTheSolveInASubspace() {
    assertThat(rayleigh().startingAt(vector(0, 1, 1)).solve(manager).value())
        .isCloseTo(1, within(1e-9));

    Tensor shares = Tensor.of(vector(0.1, 0.2, 0.3, 0.15, 0.25));
    Problem nearest = Problem.minimize(x -> x.sub(shares).square().sum(), Manifolds.simplex(5));
    for (NDArray start :
        List.of(
            vector(1, 0, 0, 0, 0), vector(0.5, 0.5, 0, 0, 0), vector(-0.6, 0.2, 0.7, -0.1, 0.3))) {
      Result result = nearest.startingAt(start).solve(manager);
      assertClose(result.point(), shares.array(), 1e-7);
      assertClose(nearest.startingAt(result.parts()).solve(manager).point(), shares.array(), 1e-7);
      assertClose(
          nearest.atMost(x -> x, 0.9).startingAt(start).solve(manager).point(),
          shares.array(),
          1e-6);
    }

    Tensor target = Tensor.of(vector(3, 2, 0)).diagonalMatrix();
    Result lowRank =
        Problem.minimize(x -> x.sub(target).square().sum(), Manifolds.fixedRankPsd(3, 2))
            .startingAt(Tensor.of(vector(1, 1, 1)).outer(Tensor.of(vector(1, 1, 1))).array())
            .solve(manager);
    assertClose(lowRank.point(), target.array(), 1e-6);
  }

  @Test
  void whatCannotBeHonouredIsRefused() {
    Problem capped = rayleigh().atMost(x -> x, 0.9);
    assertThatThrownBy(() -> capped.solve(manager, Solvers.lbfgs().withSaddleEscape()))
        .hasMessageContainingAll("withSaddleEscape", "extra constraints");
    assertThatThrownBy(() -> capped.equalToZero(x -> x.constant(x.toDoubles()[1])).solve(manager))
        .hasMessageContainingAll("Constraint 2", "not written in Tensor ops");
    assertThatThrownBy(() -> capped.atMost(x -> x, Tensor.of(vector(1, Double.NaN, 1))))
        .hasMessageContaining("NaN");
    for (double share : new double[] {0, 0.25, 1}) {
      Manifold circle =
          Manifolds.custom(
              new Shape(2), x -> x.dot(x).sub(1), x -> x.sub(x.mul(x.dot(x).sub(1)).mul(share)));
      Problem problem = Problem.minimize(Tensor::sum, circle);
      assertThatThrownBy(() -> problem.solve(manager)).hasMessageContaining("does not dissolve");
      assertThatThrownBy(() -> problem.startingAt(vector(0.6, 0.8)).solve(manager))
          .hasMessageContaining("does not dissolve");
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-8, 1e4, 1e8})
  void aLowRankMatrixIsFoundAtAnyScale(double scale) {
    Tensor target =
        Tensor.of(random(manager, 1, 5, 2)).abs().matMul(Tensor.of(random(manager, 2, 2, 4)).abs());
    Problem nearest =
        Problem.minimize(
            x -> x.sub(target.mul(scale)).square().sum(), Manifolds.fixedRank(5, 4, 2));
    Problem paired =
        Problem.minimizeJointly(
            x ->
                x.get(0)
                    .sub(target.mul(scale))
                    .square()
                    .sum()
                    .addScaled(x.get(1).get(0), scale * scale),
            Manifolds.product(Manifolds.fixedRank(5, 4, 2), Manifolds.sphere(2)));
    for (Problem problem : List.of(nearest, nearest.nonNegative(x -> x), paired)) {
      Result result = problem.solve(manager);
      assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
      assertClose(Tensor.of(result.parts().head()).div(scale).array(), target.array(), 1e-5);
    }
  }

  @Test
  void theStiffestDirectionDoesNotEndASolveEarly() {
    Result valley =
        Problem.minimize(
                x ->
                    x.get(1).sub(x.get(0).square()).square().mul(100).add(x.get(0).sub(1).square()),
                Manifolds.euclidean(2))
            .startingAt(vector(1e4, 1e4))
            .solve(manager);
    assertThat(valley.status()).isEqualTo(Status.CONVERGED);
    assertClose(valley.point(), vector(1, 1), 1e-5);
    Tensor shifted = Tensor.of(vector(1, 2, 4)).add(1e9);
    Result offset =
        Problem.minimize(x -> x.square().dot(shifted), Manifolds.sphere(3)).solve(manager);
    assertThat(offset.value() - 1e9).isCloseTo(1, within(1e-4));
    Result entropy =
        Problem.minimize(x -> x.dot(x.add(1e-300).log()), Manifolds.simplex(3))
            .startingAt(vector(0.5, 0.5, 0))
            .solve(manager);
    assertThat(entropy.value()).isCloseTo(-Math.log(3), within(1e-9));
  }
}
