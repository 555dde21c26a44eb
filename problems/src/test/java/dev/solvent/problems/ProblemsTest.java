package dev.solvent.problems;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.GramMisfit;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each problem against a closed form or a planted answer. */
class ProblemsTest extends WithManager {
  private Tensor matrix(long seed, long... shape) {
    return Tensor.of(random(manager, seed, shape));
  }

  private Tensor symmetric(long seed, int order) {
    return matrix(seed, order, order).add(matrix(seed, order, order).transpose());
  }

  private Answer solved(StandardProblem problem) {
    Answer answer = problem.solve(manager);
    assertThat(answer.result().status()).as(answer.result().toString()).isEqualTo(Status.CONVERGED);
    return answer;
  }

  @Test
  void generalizedEigenvectorsSatisfyTheirEquationAtBothEnds() {
    Tensor a = symmetric(1, 9);
    Tensor b = symmetric(2, 9).addScaled(a.eye(9), 8);
    Tensor root = LinearAlgebra.cholesky(b);
    Tensor spectrum =
        LinearAlgebra.eigh(
                LinearAlgebra.solveLower(root, LinearAlgebra.solveLower(root, a).transpose()))
            .values();
    for (boolean largest : new boolean[] {false, true}) {
      Answer answer =
          solved(new Eigenproblem(SymmetricMatrix.of(a), SymmetricMatrix.of(b), 3, largest));
      Tensor expected = (largest ? spectrum.flip() : spectrum).slice(0, 0, 3);
      assertClose(answer.series("eigenvalues"), expected.toDoubles(), 1e-12);
      assertClose(
          a.matMul(Tensor.of(answer.solution())).array(),
          b.matMul(Tensor.of(answer.solution())).mul(expected).array(),
          1e-6);
    }
  }

  @ParameterizedTest
  @CsvSource({"10,35.70857", "30,648.2086"})
  void nonlinearEigenvalueMinimaMatchThePaper(int rank, double minimum) {
    assertThat(solved(new NonlinearEigenproblem(1000, rank, 1)).result().value())
        .isCloseTo(minimum, withinPercentage(2e-5));
  }

  @Test
  void brockettPairsTheSmallestWithTheLargest() {
    Tensor b = symmetric(1, 8);
    Tensor c = symmetric(2, 3).addScaled(b.eye(3), 5);
    double expected =
        LinearAlgebra.eigh(b)
                .values()
                .slice(0, 0, 3)
                .dot(LinearAlgebra.eigh(c).values().flip())
                .toDouble()
            / 2;
    assertThat(solved(new Brockett(SymmetricMatrix.of(b), SymmetricMatrix.of(c))).result().value())
        .isCloseTo(expected, within(1e-10));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void procrustesMatchesTheSingularValueDecomposition(long seed) {
    Tensor a = matrix(seed, 10, 4);
    Tensor b = matrix(seed + 10, 10, 4);
    LinearAlgebra.Svd svd = LinearAlgebra.svd(a.transpose().matMul(b));
    Tensor polar = svd.u().matMul(svd.v().transpose());
    assertClose(solved(new Procrustes(a, b, false)).solution(), polar.array(), 1e-6);

    boolean reflection = catchThrowable(() -> Manifolds.rotations(4).finish(polar)) != null;
    double overlap =
        svd.values().sum().toDouble() - (reflection ? 2 * svd.values().get(-1).toDouble() : 0);
    assertThat(solved(new Procrustes(a, b, true)).result().value())
        .isCloseTo(a.dot(a).add(b.dot(b)).toDouble() - 2 * overlap, within(1e-10));
  }

  @Test
  void highamsExampleHasItsPublishedNearestCorrelationMatrix() {
    Answer answer =
        solved(
            new NearestCorrelation(
                Tensor.of(manager.create(new double[][] {{1, 1, 0}, {1, 1, 1}, {0, 1, 1}})),
                null,
                3));
    assertThat(answer.figure("distance")).isCloseTo(0.52779046, within(1e-8));
    assertClose(answer.solution().get(0), vector(1, 0.7607, 0.1573), 1e-4);
  }

  @Test
  void aSymplecticMatrixIsItsOwnNearest() {
    NDArray target = Manifolds.symplecticStiefel(8, 4).randomPoint(manager, DataType.FLOAT64, 5);
    assertClose(solved(new NearestSymplectic(Tensor.of(target))).solution(), target, 1e-7);
  }

  @Test
  void aPlantedDictionaryIsRecovered() {
    Tensor dictionary =
        Tensor.of(Manifolds.stiefel(12, 12).randomPoint(manager, DataType.FLOAT64, 9));
    Tensor codes =
        Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(6000, 12), 1))
            .mul(matrix(2, 6000, 12).gt(0.6));
    Tensor found =
        Tensor.of(
            solved(new DictionaryLearning(codes.matMul(dictionary.transpose()), 12)).solution());
    assertThat(found.transpose().matMul(dictionary).abs().max(0).min().toDouble())
        .isGreaterThan(0.99);
  }

  private SymmetricMatrix laplacian(int vertices, List<int[]> edges) {
    int[] i = edges.stream().flatMapToInt(e -> IntStream.of(e[0], e[1], e[0], e[1])).toArray();
    int[] j = edges.stream().flatMapToInt(e -> IntStream.of(e[0], e[1], e[1], e[0])).toArray();
    return SymmetricMatrix.of(
        SparseMatrix.of(
            manager,
            vertices,
            vertices,
            i,
            j,
            IntStream.range(0, i.length).mapToDouble(k -> i[k] == j[k] ? 1 : -1).toArray()));
  }

  @Test
  void thePentagonHasItsKnownCutAndBound() {
    Answer answer =
        solved(
            new MaxCut(
                laplacian(
                    5, IntStream.range(0, 5).mapToObj(i -> new int[] {i, (i + 1) % 5}).toList())));
    double relaxation = (25 + 5 * Math.sqrt(5)) / 8;
    assertThat(-answer.result().value()).isCloseTo(relaxation, within(1e-8));
    // The dual bound lies above, by an amount of the order of the gradient.
    assertThat(answer.figure("bound"))
        .isBetween(relaxation, relaxation + 5 * answer.result().stationarity());
    double[] sides = answer.solution().toDoubleArray();
    assertThat(answer.figure("cut"))
        .isEqualTo(4)
        .isEqualTo(IntStream.range(0, 5).filter(i -> sides[i] != sides[(i + 1) % 5]).count());
  }

  @Test
  void aPlantedBisectionOfTwoThousandVerticesIsRecovered() {
    SplittableRandom draws = new SplittableRandom(1);
    List<int[]> edges = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      for (int j = 0; j < i; j++) {
        if (draws.nextDouble() < (i % 2 == j % 2 ? 0.03 : 0.005)) {
          edges.add(new int[] {i, j});
        }
      }
    }
    Answer answer = solved(new BalancedCut(laplacian(2000, edges)));
    assertThat(answer.solution().toDoubleArray())
        .isEqualTo(IntStream.range(0, 2000).mapToDouble(i -> i % 2).toArray());
    assertThat(answer.figure("cut"))
        .isEqualTo(edges.stream().filter(e -> e[0] % 2 != e[1] % 2).count());
  }

  @Test
  void nonNegativePcaInTwoThousandDimensionsEndsAtAKktPoint() {
    Tensor spike = matrix(1, 2000).gt(0.4);
    Tensor z =
        spike.outer(spike).div(spike.sum()).addScaled(symmetric(2, 2000), 1 / Math.sqrt(2000));
    Result result = new NonNegativePca(SymmetricMatrix.of(z)).problem().solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    // By hand: v is the positive part of Zv, normalised.
    Tensor positive = z.matMul(Tensor.of(result.point())).relu();
    assertClose(result.point(), positive.div(positive.norm()).array(), 1e-6);
  }

  @Test
  void separateClustersAreFoundWhereverTheyLie() {
    Tensor centres =
        Tensor.of(manager.create(new double[][] {{100, 100}, {106, 100}, {100, 107}}))
            .gather(0, IntStream.range(0, 30).map(i -> i % 3).toArray());
    Tensor points = centres.add(matrix(1, 30, 2));
    Answer answer = solved(new KMeans(points, 3));
    Tensor grouped = points.reshape(10, 3, 2);
    assertThat(answer.figure("sumOfSquares"))
        .isCloseTo(grouped.sub(grouped.mean(0)).square().sum().toDouble(), within(1e-9));
    assertThat(answer.solution().get(":3").toDoubleArray()).containsExactlyInAnyOrder(0, 1, 2);
  }

  @Test
  void aLowRankMatrixIsCompleted() {
    Tensor truth = matrix(1, 12, 2).abs().matMul(matrix(2, 2, 10).abs());
    Tensor observed = Tensor.where(matrix(3, 12, 10).gt(0.6), truth.constant(Double.NaN), truth);
    assertClose(solved(new NonNegativeCompletion(observed, 2)).solution(), truth.array(), 1e-5);
  }

  @Test
  void badInputsNameTheCause() {
    assertThatThrownBy(() -> SymmetricMatrix.of(matrix(1, 3, 3)))
        .hasMessageContaining("not symmetric");
    assertThatThrownBy(() -> new Eigenproblem(SymmetricMatrix.of(symmetric(1, 3)), null, 4, false))
        .hasMessageContaining("from 1 to 3");
    assertThatThrownBy(() -> new Procrustes(matrix(1, 3, 2), matrix(1, 4, 2), false))
        .hasMessageContainingAll("(3, 2)", "(4, 2)");
  }

  @Test
  void anAdjacencyMatrixIsNoLaplacianAndNanIsNoPoint() {
    Tensor triangle = matrix(1, 3, 3).onesLike().sub(matrix(1, 3, 3).eye(3));
    assertThatThrownBy(() -> new MaxCut(SymmetricMatrix.of(triangle)))
        .hasMessageContaining("adjacency");
    assertThatThrownBy(() -> new BalancedCut(SymmetricMatrix.of(triangle)))
        .hasMessageContaining("adjacency");
    Answer cut = solved(new MaxCut(SymmetricMatrix.of(triangle.eye(3).mul(2).sub(triangle))));
    assertThat(cut.figure("cut")).isEqualTo(2);
    assertThatThrownBy(() -> cut.series("cut")).hasMessageContaining("call figure");
    assertThatThrownBy(() -> new KMeans(triangle.div(triangle), 2)).hasMessageContaining("NaN");
    assertThatThrownBy(() -> new NonNegativeCompletion(triangle.log(), 1))
        .hasMessageContaining("infinite");
    assertThatThrownBy(() -> SymmetricMatrix.of(matrix(1, 3, 2)))
        .hasMessageContaining("not square");
  }

  @Test
  void theBoundOnACutHoldsShortOfConvergenceAndRankOneIsRefused() {
    Tensor weights = symmetric(3, 12).abs();
    SymmetricMatrix laplacian = SymmetricMatrix.of(weights.sum(1).diagonalMatrix().sub(weights));
    MaxCut problem = new MaxCut(laplacian);
    double relaxation = -solved(problem).result().value();
    Answer early =
        problem.answer(problem.problem().solve(manager, Solvers.lbfgs().withMaxIterations(2)));
    assertThat(early.figure("bound")).isGreaterThan(relaxation);
    assertThatThrownBy(() -> new MaxCut(laplacian, 1)).hasMessageContaining("at least 2");
    assertThatThrownBy(() -> new NearestCorrelation(weights, null, 1))
        .hasMessageContaining("at least 2");
  }

  /** X is the nearest if X - G is, off its diagonal, a positive semidefinite Z with ZX = 0. */
  @ParameterizedTest
  @ValueSource(doubles = {0.01, 0.2, 3, 1e4})
  void theDualMethodMeetsTheConditionsOfTheNearestCorrelationMatrix(double noise) {
    Tensor rows = Manifolds.oblique(70, 60).finish(matrix(1, 70, 60));
    Tensor target = rows.matMul(rows.transpose()).addScaled(symmetric(2, 70), noise);
    Answer answer = solved(new NearestCorrelation(target));
    assertThat(answer.result().iterations()).isLessThan(60);
    Tensor x = Tensor.of(answer.solution());
    Tensor z = x.sub(target).sub(x.sub(target).matMul(x).diagonal().diagonalMatrix()).div(noise);
    assertThat(z.matMul(x).norm().toDouble()).isLessThan(1e-6);
    assertThat(LinearAlgebra.eigh(z).values().min().toDouble()).isGreaterThan(-1e-6);
  }

  @Test
  void theMisfitInBandsHasTheValueAndDerivativesOfThePlainFormula() {
    Tensor target = symmetric(1, 300);
    Tensor weights = matrix(2, 300, 300);
    NDArray x = random(manager, 3, 300, 4);
    NDArray v = random(manager, 4, 300, 4);
    Objective plain = p -> p.matMul(p.transpose()).sub(target).mul(weights).square().sum().div(2);
    Objective banded = new GramMisfit(target, weights);
    assertThat(Autodiff.value(banded, x))
        .isCloseTo(Autodiff.value(plain, x), withinPercentage(1e-10));
    assertClose(Autodiff.gradient(banded, x), Autodiff.gradient(plain, x), 1e-12);
    assertClose(Autodiff.hvp(banded, x, v), Autodiff.hvp(plain, x, v), 1e-12);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void aFewPointsGetTheBestOfAllPartitions(long seed) {
    Tensor points = matrix(seed, 9, 2);
    double[] p = points.toDoubles();
    double best = Double.POSITIVE_INFINITY;
    for (int code = 0; code < 19_683; code++) {
      double[][] sums = new double[3][3];
      for (int i = 0, rest = code; i < 9; i++, rest /= 3) {
        sums[rest % 3][0] += p[2 * i];
        sums[rest % 3][1] += p[2 * i + 1];
        sums[rest % 3][2]++;
      }
      best =
          Math.min(
              best,
              -Arrays.stream(sums)
                  .mapToDouble(s -> (s[0] * s[0] + s[1] * s[1]) / Math.max(1, s[2]))
                  .sum());
    }
    assertThat(solved(new KMeans(points, 3)).figure("sumOfSquares"))
        .isCloseTo(points.dot(points).toDouble() + best, within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 4, 6})
  void pointsThatCoincideStillFillEveryCluster(int clusters) {
    Answer answer = solved(new KMeans(Tensor.of(vector(0, 0, 0, 2, 2, 2)).reshape(6, 1), clusters));
    assertThat(answer.figure("sumOfSquares")).isEqualTo(clusters == 1 ? 6 : 0);
    assertThat(Arrays.stream(answer.solution().toDoubleArray()).distinct()).hasSize(clusters);
  }

  @Test
  void noSingleVertexImprovesACutAndALimitedRankIsKept() {
    SplittableRandom draws = new SplittableRandom(1);
    List<int[]> edges =
        IntStream.range(0, 900)
            .mapToObj(e -> new int[] {e % 200, (e % 200 + draws.nextInt(1, 200)) % 200})
            .toList();
    Answer answer = solved(new MaxCut(laplacian(200, edges)));
    double[] sides = answer.solution().toDoubleArray();
    double[] gains = new double[200];
    edges.forEach(
        e -> IntStream.of(e).forEach(v -> gains[v] += sides[e[0]] == sides[e[1]] ? 1 : -1));
    assertThat(Arrays.stream(gains).max().orElseThrow()).isNotPositive();
    assertThat(answer.figure("bound")).isCloseTo(-answer.result().value(), withinPercentage(1e-3));
    Answer low = solved(new MaxCut(laplacian(200, edges), 3));
    assertThat(low.result().point().getShape()).isEqualTo(new Shape(200, 3));
    assertThat(low.figure("bound")).isGreaterThan(answer.figure("bound"));
    assertThat(solved(new MaxCut(laplacian(4, List.of()))).figure("bound")).isZero();
  }

  @Test
  void aProblemTooLargeForTheMemoryIsRefusedBeforeItStarts() {
    assertThatThrownBy(() -> new NonlinearEigenproblem(2_000_000_000, 1000, 1).solve(manager))
        .hasMessageContainingAll("8.00e+05 GB", "Lower the size");
  }

  /** The named solvers run on the formulation itself, from a random point. */
  @Test
  void thePapersFormsReachTheSameValues() {
    for (StandardProblem problem :
        List.of(
            new Eigenproblem(SymmetricMatrix.of(symmetric(1, 12)), 3, false),
            new Procrustes(matrix(1, 10, 4), matrix(2, 10, 4), true),
            new NearestCorrelation(symmetric(3, 8)))) {
      Result own = problem.problem().solve(manager, problem.tune(Solvers.lbfgs()));
      assertThat(own.iterations()).isGreaterThan(5);
      assertThat(own.value()).isCloseTo(solved(problem).result().value(), within(1e-9));
    }
  }

  @Test
  void whereTheDualMethodGivesUpTheSolverStartsAfresh() {
    NearestCorrelation problem = new NearestCorrelation(symmetric(1, 20).mul(1e9));
    assertClose(
        solved(problem).solution(),
        problem.answer(problem.problem().solve(manager)).solution(),
        1e-5);
  }

  @Test
  void manyClustersOfManyPointsAreJudgedByTheirMeans() {
    Tensor places =
        Tensor.of(vector(IntStream.range(0, 25_000).mapToDouble(i -> i % 401 * 1e3).toArray()));
    Tensor spread = matrix(1, 25_000);
    KMeans problem = new KMeans(places.add(spread).reshape(-1, 1), 401);
    Answer answer = problem.solve(manager, problem.tune(Solvers.automatic()).withStarts(1));
    assertThat(answer.result().status()).isEqualTo(Status.CONVERGED);
    assertThat(answer.result().point().getShape()).isEqualTo(new Shape(401, 1));
    assertClose(problem.answer(answer.result()).solution(), answer.solution(), 0);
    assertThat(answer.figure("sumOfSquares"))
        .isCloseTo(answer.result().value(), withinPercentage(1e-7))
        .isCloseTo(spread.dot(spread).toDouble() * (1 - 401 / 25e3), withinPercentage(1));
  }
}
