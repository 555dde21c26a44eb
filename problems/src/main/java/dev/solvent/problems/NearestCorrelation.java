package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import org.jspecify.annotations.Nullable;

/** The nearest correlation matrix of a given rank: minimise ‖H ∘ (XXᵀ - G)‖² / 2 with unit rows. */
public record NearestCorrelation(Tensor target, @Nullable Tensor weights, int rank)
    implements StandardProblem {
  /** Takes null for equal weights. With the rank equal to the order, there is no limit on it. */
  public NearestCorrelation {
    Inputs.symmetric("The matrix", target);
    Inputs.rankOfUnitRows(rank, target.size(0));
    if (weights != null) {
      Inputs.matrix("The weights", weights);
    }
    if (weights != null && !weights.shape().equals(target.shape())) {
      throw new IllegalArgumentException(
          "The matrix has shape " + target.shape() + ", but the weights " + weights.shape());
    }
  }

  /** Uses equal weights, and sets no limit on the rank. */
  public NearestCorrelation(Tensor target) {
    this(target, null, Inputs.size(target, 0));
  }

  @Override
  public Problem problem() {
    return Problem.minimize(
        x -> {
          Tensor error = x.matMul(x.transpose()).sub(target);
          Tensor weighted = weights == null ? error : error.mul(weights);
          return weighted.dot(weighted).mul(0.5);
        },
        Manifolds.oblique(Inputs.size(target, 0), rank));
  }

  /** The solution is XXᵀ, and {@code distance} its weighted distance from the target. */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (x, figures) -> {
          figures.put("distance", Math.sqrt(2 * result.value()));
          // Rounding would leave it not quite symmetric, and its diagonal not quite 1.
          Tensor above = x.matMul(x.transpose()).upperTriangle(1).clip(-1, 1);
          return above.add(above.transpose()).add(x.eye(x.size(0)));
        });
  }
}
