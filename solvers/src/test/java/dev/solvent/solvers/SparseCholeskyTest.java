package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import dev.solvent.testing.WithManager;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class SparseCholeskyTest extends WithManager {
  @Property(tries = 60, seed = "1")
  void solvesAsADenseSolveDoesOnAnyGraph(
      @ForAll @IntRange(min = 1, max = 400) int order,
      @ForAll @IntRange(max = 6) int density,
      @ForAll long seed) {
    try (NDManager own = NDManager.newBaseManager()) {
      // Squaring makes hubs, and few edges leave vertices alone.
      SplittableRandom draws = new SplittableRandom(seed);
      int[] from =
          draws.doubles(density * order).mapToInt(u -> (int) (order * Math.pow(u, 6))).toArray();
      SparseMatrix matrix =
          Graphs.laplacian(own, order, from, draws.ints(from.length, 0, order).toArray(), seed);
      Tensor b = Tensor.of(random(own, seed, order, 1 + density % 3));
      Tensor dense = matrix.matMul(b.eye(order)).addScaled(b.eye(order), 0.1);
      assertClose(
          SparseCholesky.of(matrix, 0.1).solve(b).array(),
          LinearAlgebra.solve(dense, b).array(),
          1e-10);
    }
  }

  /**
   * In its natural order the grid's factor has side³ entries; nested dissection has 7.75 n log₂
   * side.
   */
  @Test
  void theOrderKeepsAGridsFactorSparseAndADearOneIsRefused() {
    SymmetricRows grid = SymmetricRows.of(Graphs.grid(manager, 100));
    assertThat(Elimination.required(grid).entries()).isBetween(3e4, 2.5e5);
    assertThat(Elimination.of(grid, 1e6)).isNull();
  }

  @Test
  void asAPreconditionerItSavesMostSteps() {
    SparseMatrix grid = Graphs.grid(manager, 40);
    Problem problem =
        Problem.minimize(
            x -> x.dot(grid.matMul(x)).add(x.pow(4).sum()), Manifolds.stiefel(1600, 1));
    SparseCholesky factor = SparseCholesky.of(grid, 0.01);
    Result plain = problem.solve(manager);
    Result quick = problem.withPreconditioner(x -> factor::solve).solve(manager);
    assertThat(quick.status()).isEqualTo(Status.CONVERGED);
    assertThat(quick.value()).isCloseTo(1.0 / 1600, within(1e-12));
    assertThat(quick.iterations()).isLessThan(plain.iterations() / 5);
  }

  @Test
  void aSolveHasItsDerivative() {
    SparseCholesky factor = SparseCholesky.of(Graphs.grid(manager, 3), 1);
    Tensor b = Tensor.of(random(manager, 1, 9));
    assertClose(
        Autodiff.gradient(x -> x.dot(factor.solve(x)), b).array(),
        factor.solve(b).mul(2).array(),
        1e-14);
  }

  @Test
  void badInputsNameTheCause() {
    SparseMatrix grid = Graphs.grid(manager, 3);
    assertThatThrownBy(() -> SparseCholesky.of(grid, -0.1))
        .hasMessageContaining("not positive definite");
    assertThatThrownBy(() -> SparseCholesky.of(grid, Double.NaN))
        .hasMessageContaining("not positive definite");
    assertThatThrownBy(() -> SparseCholesky.of(Graphs.of(Tensor.of(random(manager, 1, 3, 3)))))
        .hasMessageContaining("not symmetric");
    assertThatThrownBy(() -> SparseCholesky.of(grid, 1).solve(Tensor.of(vector(1, 2))))
        .hasMessageContainingAll("9 rows", "(2)");
  }

  @Test
  void aSingularMatrixIsRefusedHoweverItRounds() {
    for (int side = 2; side < 14; side++) {
      SparseMatrix laplacian = Graphs.grid(manager, side);
      assertThatThrownBy(() -> SparseCholesky.of(laplacian))
          .hasMessageContaining("not positive definite");
    }
  }
}
