package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.LowestModes;
import dev.solvent.problems.internal.Memory;
import dev.solvent.problems.internal.Pencil;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The extreme eigenvalues of Ax = λBx: minimise ±tr(XᵀAX) with XᵀBX = I. */
public record Eigenproblem(
    SymmetricMatrix a, @Nullable SymmetricMatrix b, int rank, boolean largest)
    implements StandardProblem {
  /** Takes null for B = I. For the smallest eigenvalues B may be singular. */
  public Eigenproblem {
    Inputs.count("The rank", rank, a.order);
    if (b != null && b.order != a.order) {
      throw new IllegalArgumentException("A has order " + a.order + ", but B has order " + b.order);
    }
  }

  /** Finds eigenvalues of A itself. */
  public Eigenproblem(SymmetricMatrix a, int rank, boolean largest) {
    this(a, null, rank, largest);
  }

  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * a.order * rank, "Lower the rank.");
    Problem problem =
        Problem.minimize(
            x -> largest ? a.form(x).neg() : a.form(x),
            b == null ? Manifolds.grassmann(a.order, rank) : b.subspaces(rank));
    Tensor diagonal = a.diagonal();
    // For the low end of a definite matrix, its diagonal is a good and cheap preconditioner.
    return largest || Autodiff.value(Tensor::min, diagonal.array()) <= 0
        ? problem
        : problem.withPreconditioner(x -> v -> v.div(diagonal.expandDims(1)));
  }

  /** Begins with the Lanczos method, on the shifted inverse where a factorisation pays. */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    Result result;
    try (Workspace scratch = Workspace.temporary(manager)) {
      Problem problem = problem();
      double sign = largest ? -1 : 1;
      LowestModes.Modes modes =
          new LowestModes(
                  pencil(sign),
                  x -> largest ? a.times(x) : a.times(x).neg(),
                  b == null ? null : b::times,
                  rank,
                  phases)
              .find(a.diagonal().mul(sign));
      if (modes == null || !Double.isFinite(modes.vectors().sum().toDouble())) {
        result = phases.solve(problem);
      } else {
        Pencil.Root shifted = modes.shifted();
        problem = shifted == null ? problem : problem.withPreconditioner(x -> shifted::solve);
        problem = problem.startingAt(modes.vectors().array());
        result = modes.settled() ? phases.solveFromStart(problem) : phases.solve(problem);
      }
    }
    return Answer.ifFinite(result, this::answer);
  }

  private Pencil pencil(double sign) {
    SymmetricMatrix mass = b;
    if (a.sparse != null && (mass == null || mass.sparse != null)) {
      return Pencil.ofSparse(a.sparse, sign, mass == null ? null : mass.sparse);
    }
    return Pencil.ofDense(
        a.order,
        () -> a.dense().mul(sign),
        () -> mass == null ? a.diagonal().eye(a.order) : mass.dense());
  }

  /**
   * The solution has the eigenvectors, and {@code eigenvalues} their values, the extreme one first.
   */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (x, figures) -> {
          LinearAlgebra.Eigen ritz = LinearAlgebra.eigh(x.transpose().matMul(a.times(x)));
          figures.put(
              "eigenvalues",
              Arrays.stream((largest ? ritz.values().flip() : ritz.values()).toDoubles())
                  .boxed()
                  .toList());
          return x.matMul(largest ? ritz.vectors().flip(1) : ritz.vectors());
        });
  }
}
