package dev.solvent.problems;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.testing.WithManager;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The classical start of an eigenproblem, against closed forms and dense decompositions. */
class EigenproblemTest extends WithManager {
  /** Some copies of the second-difference matrix of a path, plus a multiple of the identity. */
  private SymmetricMatrix paths(int length, int copies, double shift) {
    int order = length * copies;
    int[] linked = IntStream.range(0, order).filter(i -> i % length > 0).toArray();
    int[] rows =
        Stream.of(
                IntStream.range(0, order),
                IntStream.of(linked),
                IntStream.of(linked).map(i -> i - 1))
            .flatMapToInt(s -> s)
            .toArray();
    int[] columns =
        Stream.of(
                IntStream.range(0, order),
                IntStream.of(linked).map(i -> i - 1),
                IntStream.of(linked))
            .flatMapToInt(s -> s)
            .toArray();
    double[] values =
        IntStream.range(0, rows.length).mapToDouble(k -> k < order ? 2 + shift : -1).toArray();
    return SymmetricMatrix.of(SparseMatrix.of(manager, order, order, rows, columns, values));
  }

  private double[] eigenvalues(Eigenproblem problem) {
    Answer answer = problem.solve(manager);
    assertThat(answer.result().status()).as(answer.result().toString()).isEqualTo(Status.CONVERGED);
    // The start is so good that the solver only judges it.
    assertThat(answer.result().evaluations()).isLessThan(30);
    return answer.series("eigenvalues");
  }

  /** Each eigenvalue comes as often as there are copies, and one Lanczos run would see it once. */
  @ParameterizedTest
  @CsvSource({
    "2000,1,0,false",
    "2000,1,0,true",
    "300,3,0,false",
    "300,3,-2,false",
    "300,3,1000,false",
    "40,9,0,true",
    "2,200,0,false",
    "1,300,0,true"
  })
  void crowdedAndRepeatedEigenvaluesAreAllFound(
      int length, int copies, double shift, boolean largest) {
    double[] expected =
        IntStream.range(0, 7)
            .mapToDouble(
                k ->
                    shift
                        + 2
                        + (largest ? 2 : -2)
                            * Math.cos(Math.PI * (1 + Math.floorDiv(k, copies)) / (length + 1)))
            .toArray();
    assertClose(
        eigenvalues(new Eigenproblem(paths(length, copies, shift), 7, largest)), expected, 1e-12);
  }

  @ParameterizedTest
  @CsvSource({"true,true", "true,false", "false,true", "false,false"})
  void aPencilMatchesTheDenseDecomposition(boolean sparse, boolean largest) {
    Tensor half = Tensor.of(random(manager, 1, 150, 150));
    SymmetricMatrix a = sparse ? paths(150, 1, -1) : SymmetricMatrix.of(half.add(half.transpose()));
    SymmetricMatrix b = paths(50, 3, 0.5);
    Tensor root = LinearAlgebra.cholesky(b.dense());
    Tensor all =
        LinearAlgebra.eigh(
                LinearAlgebra.solveLower(
                    root, LinearAlgebra.solveLower(root, a.dense()).transpose()))
            .values();
    assertClose(
        eigenvalues(new Eigenproblem(a, b, 4, largest)),
        (largest ? all.flip() : all).slice(0, 0, 4).toDoubles(),
        1e-11);
  }

  @Test
  void aLaplacianHasAZeroForEachComponent() {
    Tensor links = Tensor.of(random(manager, 1, 200, 200)).abs();
    Tensor part = links.constant(IntStream.range(0, 200).mapToDouble(i -> i % 3).toArray());
    links = links.add(links.transpose()).mul(part.expandDims(1).eq(part));
    Tensor laplacian = links.sum(1).diagonalMatrix().sub(links);
    assertClose(
        eigenvalues(new Eigenproblem(SymmetricMatrix.of(laplacian), 5, false)),
        LinearAlgebra.eigh(laplacian).values().slice(0, 0, 5).toDoubles(),
        1e-11);
  }

  @Test
  void theLimitsOfTheSolveHoldForItsStart() {
    Answer answer =
        new Eigenproblem(paths(2000, 1, 0), 3, true)
            .solve(manager, Solvers.automatic().withMaxIterations(2));
    assertThat(answer.result().status()).isEqualTo(Status.ITERATION_LIMIT);
    assertThat(answer.result().iterations()).isEqualTo(2);
  }

  private SymmetricMatrix diagonal(int order, IntToDoubleFunction entry) {
    int[] all = IntStream.range(0, order).toArray();
    return SymmetricMatrix.of(
        SparseMatrix.of(
            manager, order, order, all, all, IntStream.of(all).mapToDouble(entry).toArray()));
  }

  /** So finite elements hold a boundary still. */
  @ParameterizedTest
  @CsvSource({"40,1", "1000,1", "40,-5", "1000,-5"})
  void hugeDiagonalEntriesDoNotBlurTheLowEnd(int order, double least) {
    assertClose(
        eigenvalues(
            new Eigenproblem(diagonal(order, i -> i < order - 9 ? least + i : 1e30), 4, false)),
        new double[] {least, least + 1, least + 2, least + 3},
        1e-10);
  }

  @Test
  void norDoTheyForAnIndefiniteMatrixWithAPositiveDiagonal() {
    Tensor dense = paths(300, 1, -0.5).dense();
    Tensor held = dense.add(dense.constant(1e14).reshape(1, 1).pad(0, 299, 0).pad(1, 299, 0));
    assertThat(eigenvalues(new Eigenproblem(SymmetricMatrix.of(held), 1, false))[0])
        .isCloseTo(1.5 - 2 * Math.cos(Math.PI / 300), within(1e-11));
  }

  @Test
  void aTwinIsFoundAmongManyEqualValuesFromAnySeed() {
    Eigenproblem problem =
        new Eigenproblem(diagonal(2000, i -> i < 2 ? 10 : i == 2 ? 9 : 1), 2, true);
    for (long seed = -2; seed < 60; seed++) {
      assertClose(
          problem.solve(manager, Solvers.automatic().withSeed(seed)).series("eigenvalues"),
          new double[] {10, 10},
          1e-12);
    }
  }
}
