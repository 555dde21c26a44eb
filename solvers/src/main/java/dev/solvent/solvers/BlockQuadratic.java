package dev.solvent.solvers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.dual.BlockForm;
import dev.solvent.solvers.internal.dual.Dual;
import dev.solvent.solvers.internal.dual.RowSweeps;
import dev.solvent.solvers.internal.factor.Cholesky;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import dev.solvent.solvers.internal.search.Starts;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Minimises tr(XᵀQX) where X has unit rows, or is a stack of blocks with orthonormal rows, and
 * proves the minimum global. Max-cut and the synchronisation of rotations have this form.
 *
 * <p>With enough columns in X the problem is a semidefinite program, whose dual gives a lower bound
 * for every number of columns. {@link #solve} adds columns until the point meets that bound, which
 * is known as the Riemannian staircase. All is in float64.
 */
public final class BlockQuadratic {
  /** The gain at which sweeps stop before a look at the dual, and before the solver. */
  private static final double ROUGH = 1e-4;

  private static final double FINE = 3e-8;
  private static final int MOST_FIRST_COLUMNS = 23;

  private final SparseMatrix q;
  private final BlockForm form;

  /** Where the staircase ended. The result's point has as many columns as were needed. */
  public record Solution(Result result, Certificate certificate) {}

  private BlockQuadratic(SparseMatrix q, BlockForm form) {
    if (form.blockSize() < 1
        || form.free() < 0
        || form.constrained() < 1
        || form.constrained() % form.blockSize() != 0) {
      throw new IllegalArgumentException(
          "A matrix of order "
              + form.q().order()
              + " cannot have "
              + form.free()
              + " free rows and then blocks of "
              + form.blockSize());
    }
    this.q = q;
    this.form = form;
  }

  /** For rows of length 1. Q must be symmetric, and stay open. */
  public static BlockQuadratic overUnitRows(SparseMatrix q) {
    return overBlocks(q, 1, 0);
  }

  /** For blocks of some rows each, which are orthonormal. */
  public static BlockQuadratic overBlocks(SparseMatrix q, int blockSize) {
    return overBlocks(q, blockSize, 0);
  }

  /**
   * For some free rows, such as the positions in a pose graph, and then blocks. Q must be positive
   * definite on the free rows.
   */
  public static BlockQuadratic overBlocks(SparseMatrix q, int blockSize, int freeRows) {
    if (!q.isSymmetric()) {
      throw new IllegalArgumentException(
          "The sparse matrix of shape " + q.shape() + " is not finite and symmetric");
    }
    return new BlockQuadratic(q, new BlockForm(SymmetricRows.of(q), freeRows, blockSize));
  }

  /** Returns the problem for an X with this many columns. */
  public Problem problem(int rank) {
    requireRank(rank);
    return Problem.minimize(x -> x.dot(q.matMul(x)), form.manifold(rank));
  }

  /** Bounds the global minimum from any point, which is first moved onto the manifold. */
  public Certificate certify(NDArray point) {
    Dual dual = new Dual(form, Dual.plan(form), placed(point), point.getManager());
    return certificate(dual, dual.lowest());
  }

  /** Climbs the staircase with the default solver, from a random point, to any rank. */
  public Solution solve(NDManager manager) {
    return solve(manager, Solvers.automatic());
  }

  /** The same with a solver of your own, which finishes each step of the staircase. */
  public Solution solve(NDManager manager, Solver solver) {
    return solve(solver.begin(manager), form.q().order());
  }

  /**
   * As a phase of a longer solve, climbs from a random point of low rank, to at most so many
   * columns.
   */
  public Solution solve(Phases phases, int maxRank) {
    requireRank(maxRank);
    // A solution never needs more columns than this, and seldom more than a third as many.
    double enough = Math.sqrt(form.constrained() * (form.blockSize() + 1.0));
    int low =
        form.blockSize()
            + (form.hasUnitRows() ? (int) Math.min(enough / 3 + 1, MOST_FIRST_COLUMNS) : 2);
    int rank = Math.min(maxRank, low);
    try (NDArray start =
        form.manifold(rank).randomPoint(phases.manager(), DataType.FLOAT64, phases.seed())) {
      return solve(phases, maxRank, start);
    }
  }

  /** Climbs from a given point, to at most so many columns. */
  public Solution solve(Phases phases, int maxRank, NDArray start) {
    Elimination plan = Dual.plan(form);
    NDManager manager = phases.manager();
    double[] x = placed(start);
    while (true) {
      boolean mayGrow = rank(x) < maxRank;
      if (form.hasUnitRows()) {
        RowSweeps.improve(form, x, ROUGH, phases::tryStep);
        Dual rough = new Dual(form, plan, x, manager);
        Dual.Lowest lowest = rough.glance();
        if (mayGrow && rough.lacksRank(lowest)) {
          x = widened(x, lowest, maxRank, manager);
          continue;
        }
        RowSweeps.improve(form, x, FINE, phases::tryStep);
      }
      Result result = finished(phases, x, new Dual(form, plan, x, manager).preconditioner());
      x = NativeArrays.toDoubles(result.point());
      Dual dual = new Dual(form, plan, x, manager);
      Dual.Lowest lowest = dual.lowest();
      if (!mayGrow || result.status() != Status.CONVERGED || !dual.lacksRank(lowest)) {
        return new Solution(phases.withTotals(result), certificate(dual, lowest));
      }
      result.release();
      x = widened(x, lowest, maxRank, manager);
    }
  }

  private Result finished(Phases phases, double[] x, @Nullable Cholesky factor) {
    Problem problem = problem(rank(x));
    try (NDArray start = array(x, phases.manager())) {
      return phases.solveFromStart(
          (factor == null
                  ? problem
                  : problem.withPreconditioner(point -> v -> Cholesky.applied(factor::solve, v)))
              .startingAt(start));
    }
  }

  /**
   * Half as many columns again. The first is along the eigenvector, which lowers the value if it is
   * short enough. The others are random and shorter still, since a column of zeros would stay so.
   */
  private double[] widened(double[] x, Dual.Lowest lowest, int maxRank, NDManager manager) {
    int order = form.q().order();
    int more = Math.min(maxRank - rank(x), Math.max(1, rank(x) / 2));
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor old = Tensor.of(array(x, scratch.manager()));
      Tensor noise =
          Tensor.of(
              NativeArrays.gaussian(
                  scratch.manager(), DataType.FLOAT64, new Shape(order, more - 1L), rank(x)));
      Tensor columns =
          Tensor.concat(
              1,
              List.of(old.constant(lowest.vector(), order, 1), noise.mul(1e-2 / Math.sqrt(order))));
      double before = form.value(x);
      for (double step = Math.sqrt(form.constrained()); ; step /= 2) {
        double[] wider = placed(Tensor.concat(1, List.of(old, columns.mul(step))).array());
        if (form.value(wider) < before || step < 1e-3) {
          return wider;
        }
      }
    }
  }

  private static Certificate certificate(Dual dual, Dual.Lowest lowest) {
    return new Certificate(dual.value(), dual.bound(lowest), dual.certifies(lowest));
  }

  private double[] placed(NDArray point) {
    Shape shape = point.getShape();
    if (shape.dimension() != 2 || shape.get(0) != form.q().order()) {
      throw new IllegalArgumentException(
          "A point is a matrix with " + form.q().order() + " rows, not of shape " + shape);
    }
    requireRank((int) shape.get(1));
    try (Workspace scratch = Workspace.temporary(point.getManager())) {
      NDArray wide = Tensor.of(point).toType(DataType.FLOAT64).array();
      return Starts.given(form.manifold((int) shape.get(1)), new NDList(wide), scratch.manager())
          .toDoubles();
    }
  }

  private void requireRank(int rank) {
    if (rank < form.blockSize()) {
      throw new IllegalArgumentException(
          "The rank must be at least " + form.blockSize() + ", not " + rank);
    }
  }

  private int rank(double[] x) {
    return x.length / form.q().order();
  }

  private NDArray array(double[] x, NDManager manager) {
    return NativeArrays.of(manager, DataType.FLOAT64, new Shape(form.q().order(), rank(x)), x);
  }
}
