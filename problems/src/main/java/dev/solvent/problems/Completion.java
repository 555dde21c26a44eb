package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.AlternatingFit;
import dev.solvent.problems.internal.Memory;
import dev.solvent.problems.internal.NegativeCells;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Status;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * Completes a matrix of low rank from the entries that a sparse one stores: minimise half the
 * squared error of X = UVᵀ there. {@link #solve} forms nothing the size of X, and a result's parts
 * are U and V.
 */
public final class Completion implements StandardProblem {
  private final SparseMatrix known;
  private final int rank;
  private final boolean nonNegative;

  /** Checks the rank, and that something is known. */
  public Completion(SparseMatrix known, int rank) {
    this(known, rank, false);
  }

  private Completion(SparseMatrix known, int rank, boolean nonNegative) {
    this.known = known;
    this.rank = rank;
    this.nonNegative = nonNegative;
    Inputs.count("The rank", rank, Math.min(known.shape().get(0), known.shape().get(1)));
    try (NDArray values = known.values().array()) {
      if (values.size() == 0) {
        throw new IllegalArgumentException("The matrix has no known cell");
      }
      Inputs.matrix("The known cells", Tensor.of(values).reshape(-1, 1));
    }
  }

  /** Returns the same problem with X ≥ 0 in every cell. */
  public Completion nonNegative() {
    return new Completion(known, rank, true);
  }

  /**
   * With {@link #nonNegative} this has a constraint for every cell, and so is for small matrices.
   */
  @Override
  public Problem problem() {
    if (!nonNegative) {
      return fit();
    }
    Memory.require(40.0 * (double) known.shape().size(), "The default solver needs far less.");
    return fit().nonNegativeJointly(uv -> uv.get(0).matMul(uv.get(1).transpose()));
  }

  /**
   * A tolerance that is given spares the verdict its Newton step, which costs as much as the solve.
   */
  @Override
  public Solver tune(Solver solver) {
    return solver.withRelativeTolerance(1e-9);
  }

  /**
   * Begins with alternating least squares. X ≥ 0 is asked only of the cells that turn out to break
   * it, which a scan finds after each solve.
   */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    Result result;
    try (Workspace scratch = Workspace.temporary(manager)) {
      Problem fit = fit();
      Problem fromFit = fit.startingAt(AlternatingFit.factors(known, rank, phases));
      result = phases.starts() == 1 ? phases.solveFromStart(fromFit) : phases.solve(fromFit);
      NegativeCells cells = new NegativeCells();
      while (nonNegative
          && result.status() == Status.CONVERGED
          && cells.addWorstOf(result.parts())) {
        SparseMatrix held = cells.pattern(scratch.manager(), known.shape());
        result =
            phases.solveFromStart(
                fit.nonNegativeJointly(uv -> held.sample(uv.get(0), uv.get(1)))
                    .startingAt(result.parts()));
      }
    }
    return Answer.ifFinite(phases.withTotals(result), this::answer);
  }

  /** The solution has the rows of U, and below them those of V. */
  @Override
  public Answer answer(Result result) {
    NDManager manager = result.parts().head().getManager();
    try (Workspace there = Workspace.on(manager)) {
      return new Answer(
          result,
          Tensor.concat(0, result.parts().stream().map(Tensor::of).toList()).array(),
          Map.of());
    }
  }

  private Problem fit() {
    int rows = (int) known.shape().get(0);
    int columns = (int) known.shape().get(1);
    Tensor values = known.values();
    Memory.require(
        Memory.COPIES_OF_A_POINT * ((double) rows + columns) * rank + 15.0 * (double) values.size(),
        "Lower the rank.");
    SparseMatrix.Entries entries = known.entries();
    Tensor ofRows = shares(values, entries.rowIndices(), rows, columns);
    Tensor ofColumns = shares(values, entries.columnIndices(), columns, rows);
    Manifold manifold = Manifolds.fixedRankFactors(rows, columns, rank);
    return Problem.minimizeJointly(
            uv -> {
              Tensor error = known.sample(uv.get(0), uv.get(1)).sub(values);
              return error.dot(error).mul(0.5);
            },
            manifold)
        .withPreconditioner(x -> inverseHessian(manifold, x, ofRows, ofColumns));
  }

  /**
   * A row's Hessian is about VᵀV times the share of the row that is known, and a column's UᵀU = I
   * times its.
   */
  private UnaryOperator<Tensor> inverseHessian(
      Manifold manifold, Tensor x, Tensor ofRows, Tensor ofColumns) {
    Tensor v = manifold.lift(x).get(1);
    Tensor gram = v.transpose().matMul(v);
    double ridge = Math.max(1e-12 * gram.trace().toDouble(), Math.sqrt(Double.MIN_NORMAL));
    Tensor inverse = LinearAlgebra.inverse(gram.addScaled(gram.eye(rank), ridge));
    return gradient -> {
      List<Tensor> by = manifold.lift(gradient);
      return Flattening.join(
          List.of(by.get(0).matMul(inverse).div(ofRows), by.get(1).div(ofColumns)));
    };
  }

  /**
   * For each row or column, the share of its cells that is known. One more counts, so that none is
   * 0.
   */
  private static Tensor shares(Tensor like, int[] lines, int count, int length) {
    double[] shares = new double[count];
    for (int line : lines) {
      shares[line]++;
    }
    Arrays.setAll(shares, line -> (shares[line] + 1) / (length + 1));
    return like.constant(shares, count, 1);
  }
}
