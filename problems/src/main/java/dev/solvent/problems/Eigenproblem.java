package dev.solvent.problems;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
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
