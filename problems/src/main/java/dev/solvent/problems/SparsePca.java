package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Principal components that each use few variables: minimise -tr(XᵀCX) + μ‖X‖₁ with XᵀX = I.
 *
 * @param penalty μ, in the units of the covariance C. A variable drops out of a component when its
 *     covariance with that component is below about μ / 2.
 */
public record SparsePca(SymmetricMatrix covariance, int components, double penalty)
    implements StandardProblem {
  /** Checks the arguments. */
  public SparsePca {
    Inputs.count("The number of components", components, covariance.order);
    if (!(penalty >= 0 && Double.isFinite(penalty))) {
      throw new IllegalArgumentException(
          "The penalty must be finite and not negative, not " + penalty);
    }
  }

  /** Takes a table with a row for each sample. Its covariance matrix is never formed. */
  public static SparsePca ofSamples(Tensor samples, int components, double penalty) {
    return new SparsePca(SymmetricMatrix.covarianceOf(samples), components, penalty);
  }

  /**
   * It starts at the ordinary principal components, since each single variable is a local minimum.
   */
  @Override
  public Problem problem() {
    Memory.require(Memory.COPIES_OF_A_POINT * covariance.order * components, "Lower the rank.");
    NDArray start;
    try (NDArray diagonal = covariance.diagonal().stopGradient().array()) {
      Answer dense = new Eigenproblem(covariance, components, true).solve(diagonal.getManager());
      dense.result().parts().close();
      start = dense.solution();
    }
    return Problem.minimize(
            x -> covariance.form(x).neg(), Manifolds.stiefel(covariance.order, components))
        .withL1Penalty(penalty)
        .startingAt(start);
  }

  /**
   * The solution has the loadings in its columns, by falling variance and with each one's largest
   * entry positive. The figures are their {@code variances}, and how many {@code nonzeros} each
   * has.
   */
  @Override
  public Answer answer(Result result) {
    return Answer.of(
        result,
        (x, figures) -> {
          double[] variances = x.mul(covariance.times(x)).sum(0).toDoubles();
          int[] order =
              IntStream.range(0, components)
                  .boxed()
                  .sorted(Comparator.comparingDouble(column -> -variances[column]))
                  .mapToInt(column -> column)
                  .toArray();
          Tensor sorted = x.gather(1, order);
          figures.put(
              "variances", Arrays.stream(order).mapToObj(column -> variances[column]).toList());
          figures.put(
              "nonzeros", Arrays.stream(sorted.sign().abs().sum(0).toDoubles()).boxed().toList());
          // Adding 0 turns -0 into 0.
          return Tensor.where(sorted.max(0).gte(sorted.min(0).neg()), sorted, sorted.neg()).add(0);
        });
  }
}
