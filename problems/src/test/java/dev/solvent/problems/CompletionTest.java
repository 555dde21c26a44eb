package dev.solvent.problems;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Status;
import dev.solvent.testing.WithManager;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompletionTest extends WithManager {
  private SparseMatrix sampled(Tensor truth, double share) {
    int width = (int) truth.size(1);
    double[] cells = truth.toDoubles();
    SplittableRandom draws = new SplittableRandom(1);
    int[] known =
        IntStream.range(0, cells.length).filter(k -> draws.nextDouble() < share).toArray();
    return SparseMatrix.of(
        manager,
        (int) truth.size(0),
        width,
        IntStream.of(known).map(k -> k / width).toArray(),
        IntStream.of(known).map(k -> k % width).toArray(),
        IntStream.of(known).mapToDouble(k -> cells[k]).toArray());
  }

  private Tensor product(int rows, int columns, double... strengths) {
    Tensor left =
        Tensor.of(
            NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(rows, strengths.length), 1));
    Tensor right =
        Tensor.of(
            NativeArrays.gaussian(
                manager, DataType.FLOAT64, new Shape(strengths.length, columns), 2));
    return left.mul(left.constant(strengths)).matMul(right);
  }

  private static Tensor filling(Result result) {
    assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
    return Tensor.of(result.parts().get(0)).matMul(Tensor.of(result.parts().get(1)).transpose());
  }

  @ParameterizedTest
  @CsvSource({"1,1", "1e6,1e-2", "1e-6,1e-1", "1,0.03"})
  void unseenCellsAreRecoveredAtAnySizeAndCondition(double size, double ratio) {
    Tensor truth = product(400, 250, 1, ratio, ratio * ratio);
    Answer answer = new Completion(sampled(truth.mul(size), 0.15), 3).solve(manager);
    assertClose(filling(answer.result()).div(size).array(), truth.array(), 1e-6);
    assertThat(answer.solution().getShape()).isEqualTo(new Shape(650, 3));
  }

  /** Sampled four times over. Plain factors take about 110 steps. */
  @Test
  void aUsersOwnObjectiveOnTheFactorsTakesFewSteps() {
    Tensor truth = product(1000, 1000, 1, 1, 1, 1, 1);
    SparseMatrix known = sampled(truth, 0.04);
    Result result =
        Problem.minimizeJointly(
                uv -> known.sample(uv.get(0), uv.get(1)).sub(known.values()).square().sum(),
                Manifolds.fixedRankFactors(1000, 1000, 5))
            .solve(manager);
    assertClose(filling(result).array(), truth.array(), 1e-6);
    assertThat(result.iterations()).isLessThan(200);
  }

  @Test
  void addingOnlyTheBrokenConstraintsEndsWhereAllOfThemDo() {
    Tensor truth =
        product(14, 12, 1, 0.3)
            .add(1)
            .relu()
            .addScaled(Tensor.of(random(manager, 3, 14, 12)).abs(), 0.1);
    SparseMatrix known = sampled(truth, 0.8);
    assertThat(filling(new Completion(known, 2).solve(manager).result()).min().toDouble())
        .isLessThan(-0.05);
    Completion problem = new Completion(known, 2).nonNegative();
    Result few = problem.solve(manager).result();
    assertThat(filling(few).min().toDouble()).isGreaterThan(-1e-7);
    Result all = problem.problem().startingAt(few.parts()).solve(manager);
    assertThat(few.value()).isCloseTo(all.value(), within(1e-5));
  }

  @Test
  void badInputsNameTheCause() {
    int[] zero = {0};
    assertThatThrownBy(
            () ->
                new Completion(
                    SparseMatrix.of(manager, 2, 2, new int[0], new int[0], new double[0]), 1))
        .hasMessageContaining("no known cell");
    assertThatThrownBy(
            () ->
                new Completion(
                    SparseMatrix.of(manager, 2, 2, zero, zero, new double[] {Double.NaN}), 1))
        .hasMessageContaining("NaN");
    assertThatThrownBy(
            () -> new Completion(SparseMatrix.of(manager, 2, 5, zero, zero, new double[1]), 3))
        .hasMessageContaining("from 1 to 2");
  }
}
