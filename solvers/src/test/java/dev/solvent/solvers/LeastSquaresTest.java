package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LeastSquaresTest extends WithManager {
  private static final Solver LM = Solvers.levenbergMarquardt();

  private Tensor matrix(long seed, long... shape) {
    return Tensor.of(random(manager, seed, shape));
  }

  private Tensor point(Manifold manifold, long seed) {
    return Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, seed));
  }

  private Result solved(Problem problem, Solver solver, int mostSteps) {
    Result result = problem.solve(manager, solver);
    assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
    assertThat(result.iterations()).isLessThanOrEqualTo(mostSteps);
    return result;
  }

  /** Only the exact Gauss-Newton matrix solves a linear problem at once, whatever its units. */
  @Test
  void aLinearFitTakesAFewStepsInAnyUnits() {
    Tensor a = matrix(1, 30, 4);
    Tensor b = matrix(2, 30);
    Tensor best = LinearAlgebra.solve(a.transpose().matMul(a), a.transpose().matMul(b));
    Tensor units = Tensor.of(vector(1e-6, 1, 1e3, 1e7));
    Problem problem =
        Problem.leastSquares(
            Manifolds.euclidean(4), Residuals.of(x -> a.matMul(x.div(units)).sub(b)));
    for (Solver solver : List.of(LM, Solvers.automatic())) {
      assertClose(
          Tensor.of(solved(problem, solver, 6).point()).div(units).array(), best.array(), 1e-9);
    }
    assertClose(
        Tensor.of(solved(problem, Solvers.lbfgs(), 200).point()).div(units).array(),
        best.array(),
        1e-6);
  }

  /** Moré, Garbow and Hillstrom's 10th problem, whose minimum is 87.9458. */
  @Test
  void meyersBadlyScaledFitIsSolved() {
    Tensor y =
        Tensor.of(
            vector(
                34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427,
                3820, 3307, 2872));
    Tensor t = y.onesLike().cumSum().mul(5).add(45);
    Problem problem =
        Problem.leastSquares(
                Manifolds.euclidean(3),
                Residuals.of(x -> x.get(1).div(t.add(x.get(2))).exp().mul(x.get(0)).sub(y)))
            .startingAt(vector(0.02, 4000, 250));
    assertThat(solved(problem, LM, 300).value()).isCloseTo(87.9458, within(1e-4));
  }

  static Stream<Manifold> copies() {
    return Stream.of(
        Manifolds.euclidean(2),
        Manifolds.sphere(3),
        Manifolds.stiefel(4, 2),
        Manifolds.rotations(3),
        Manifolds.rigidMotions(3),
        Manifolds.positiveDefinite(2),
        Manifolds.custom(new Shape(3), x -> x.pow(4).sum().sub(1)));
  }

  /** Differences along a chain, and one known copy: L-BFGS needs hundreds of steps for that. */
  @ParameterizedTest
  @MethodSource("copies")
  void aChainOfCopiesConvergesAsNewtonsMethodDoes(Manifold base) {
    int count = 200;
    Manifold power = Manifolds.power(base, count);
    Tensor variable = point(power, 1);
    Tensor truth = power.lift(variable).get(0);
    int[] from = IntStream.range(0, count - 1).toArray();
    int[] to = IntStream.range(1, count).toArray();
    Tensor gaps = truth.gather(0, to).sub(truth.gather(0, from));
    Tensor start = power.finish(variable.addScaled(matrix(2, variable.shape().getShape()), 0.02));
    Problem problem =
        Problem.leastSquares(
                power,
                Residuals.touching(ends -> ends.get(1).sub(ends.get(0)).sub(gaps), from, to),
                Residuals.touching(first -> first.get(0).sub(truth.slice(0, 0, 1)), new int[] {0}))
            .startingAt(power.lift(start).get(0).array());
    int before = Memory.liveArrays(manager);
    Result result = solved(problem, LM, 10);
    assertThat(Memory.liveArrays(manager)).isLessThanOrEqualTo(before + 2);
    assertClose(result.point(), truth.array(), 1e-7);
  }

  @Test
  void residualsMayJoinCopiesOfTwoParts() {
    Manifold cameras = Manifolds.power(Manifolds.rotations(3), 5);
    Tensor turns = point(cameras, 1);
    Tensor places = matrix(2, 12, 3);
    int[] camera = IntStream.range(0, 60).map(e -> e % 5).toArray();
    int[] place = IntStream.range(0, 60).map(e -> e / 5).toArray();
    Function<List<Tensor>, Tensor> view =
        seen -> seen.get(0).matMul(seen.get(1).expandDims(2)).slice(1, 0, 2);
    Tensor pictures = view.apply(List.of(turns.gather(0, camera), places.gather(0, place)));
    Problem problem =
        Problem.leastSquares(
                Manifolds.product(cameras, Manifolds.euclidean(12, 3)),
                Residuals.touching(seen -> view.apply(seen).sub(pictures), camera, place)
                    .inParts(0, 1))
            .startingAt(
                turns.addScaled(matrix(3, 5, 3, 3), 0.05).array(),
                places.addScaled(matrix(4, 12, 3), 0.1).array());
    Tensor found = Tensor.of(solved(problem, LM, 12).parts().get(1));
    // The scene is known up to a rotation.
    assertClose(
        found.matMul(found.transpose()).array(), places.matMul(places.transpose()).array(), 1e-7);
  }

  /**
   * With δ = 1, the outlier pulls by 1 and each of the others by its distance: 4 (x - 0.15) = 1.
   */
  @Test
  void robustLossesHaveTheirKnownMinima() {
    Tensor samples = Tensor.of(vector(0, 0.1, 0.2, 0.3, 100));
    Residuals residuals = Residuals.of(x -> x.sub(samples));
    Result huber =
        solved(Problem.leastSquares(Manifolds.euclidean(1), residuals.withHuberLoss(1)), LM, 30);
    assertThat(huber.point().getDouble()).isCloseTo(0.4, within(1e-8));
    assertThat(huber.value()).isCloseTo(0.3 + 2 * 99.6 - 1, within(1e-9));

    Result cauchy =
        solved(
            Problem.leastSquares(Manifolds.euclidean(1), residuals.withCauchyLoss(2))
                .startingAt(vector(1)),
            LM,
            30);
    double x = cauchy.point().getDouble();
    double[] gaps = samples.sub(x).toDoubles();
    assertThat(Arrays.stream(gaps).map(r -> r / (1 + r * r / 4)).sum()).isCloseTo(0, within(1e-7));
    assertThat(cauchy.value())
        .isCloseTo(Arrays.stream(gaps).map(r -> 4 * Math.log1p(r * r / 4)).sum(), within(1e-12));
  }

  @Test
  void theDefaultAlsoTakesBoundsAndManyDenseUnknowns() {
    Tensor target = matrix(1, 1500);
    Problem problem =
        Problem.leastSquares(Manifolds.euclidean(1500), Residuals.of(x -> x.sub(target)));
    assertClose(solved(problem, Solvers.automatic(), 10).point(), target.array(), 1e-8);
    assertClose(
        solved(problem.nonNegative(x -> x), Solvers.automatic(), 500).point(),
        target.relu().array(),
        1e-5);
    assertThatThrownBy(() -> problem.solve(manager, LM)).hasMessageContaining("1000 unknowns");
    assertThatThrownBy(() -> problem.nonNegative(x -> x).solve(manager, LM))
        .hasMessageContaining("no extra constraints");
  }

  @Test
  void badInputsNameTheCause() {
    int[] two = {0, 1};
    Residuals first = Residuals.touching(ends -> ends.get(0), two);
    BiConsumer<Manifold, Residuals> solve =
        (manifold, residuals) -> Problem.leastSquares(manifold, residuals).solve(manager);
    assertThatThrownBy(() -> Residuals.touching(ends -> ends.get(0), two, new int[3]))
        .hasMessageContaining("[2, 3]");
    assertThatThrownBy(() -> solve.accept(Manifolds.stiefel(4, 2), first))
        .hasMessageContaining("Manifolds.power");
    assertThatThrownBy(() -> solve.accept(Manifolds.euclidean(1, 2), first))
        .hasMessageContaining("gather");
    assertThatThrownBy(() -> solve.accept(Manifolds.euclidean(2, 2), first.inParts(1)))
        .hasMessageContaining("part 1");
    assertThatThrownBy(
            () ->
                solve.accept(
                    Manifolds.euclidean(2, 2), Residuals.touching(ends -> ends.get(0).sum(), two)))
        .hasMessageContaining("first axis of length 2");
    assertThatThrownBy(() -> first.withHuberLoss(0)).hasMessageContaining("above 0");
    assertThatThrownBy(() -> Problem.minimize(Tensor::sum, Manifolds.sphere(2)).solve(manager, LM))
        .hasMessageContaining("leastSquares");
  }

  /** NIST's BoxBOD, whose first step from this start lands on a plateau. */
  @Test
  void anUnknownDoesNotLeapWhereNothingFeelsIt() {
    Tensor days = Tensor.of(vector(1, 2, 3, 5, 7, 10));
    Tensor demand = Tensor.of(vector(109, 149, 149, 191, 213, 224));
    Result result =
        Problem.leastSquares(
                Manifolds.euclidean(2),
                Residuals.of(b -> days.mul(b.get(1)).neg().expm1().mul(b.get(0)).add(demand)))
            .startingAt(vector(1, 1))
            .solve(manager);
    // The plateau has the value 9771.5, and the minimum 1168.
    assertThat(result.value()).isLessThan(9771.6);
    assertThat(result.point().abs().max().getDouble()).isLessThan(1e3);
  }

  @Test
  void aLongChainIsSolvedInFloat32() {
    Problem chain =
        Problem.leastSquares(
            Manifolds.euclidean(1000),
            Residuals.touching(
                ends -> ends.get(1).sub(ends.get(0)).sub(1),
                IntStream.range(0, 999).toArray(),
                IntStream.range(1, 1000).toArray()),
            Residuals.touching(first -> first.get(0), new int[] {0}));
    assertThat(
            solved(chain.startingAt(manager.zeros(new Shape(1000))), LM, 20).point().getFloat(999))
        .isCloseTo(999, within(0.1f));
  }

  @Test
  void aJacobianThatShrinksFastDoesNotSlowTheSteps() {
    Problem problem =
        Problem.leastSquares(Manifolds.euclidean(1), Residuals.of(x -> x.exp().sub(2)))
            .startingAt(vector(40));
    assertThat(solved(problem, LM, 55).point().getDouble()).isCloseTo(Math.log(2), within(1e-9));
  }
}
