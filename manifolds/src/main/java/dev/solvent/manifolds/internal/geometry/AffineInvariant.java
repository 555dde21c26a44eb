package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.MATRIX;
import static dev.solvent.manifolds.internal.geometry.Algebra.any;
import static dev.solvent.manifolds.internal.geometry.Algebra.congruence;
import static dev.solvent.manifolds.internal.geometry.Algebra.symmetric;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;

/**
 * Positive definite matrices, in the metric that X ↦ AXAᵀ keeps. With X = LLᵀ, that map for A = L⁻¹
 * takes X to the identity, where exp and log are those of matrices.
 */
public final class AffineInvariant implements Metric {
  /** Up to this condition number of a factor B, forming BBᵀ costs at most four digits. */
  private static final double WELL_CONDITIONED = 100;

  @Override
  public int[] axes() {
    return MATRIX;
  }

  @Override
  public Tensor distance(Tensor x, Tensor y) {
    return logAtIdentity(LinearAlgebra.cholesky(x), LinearAlgebra.cholesky(y)).norm(MATRIX, true);
  }

  @Override
  public Tensor exp(Tensor x, Tensor v) {
    Tensor l = LinearAlgebra.cholesky(x);
    Tensor factor = l.matMul(LinearAlgebra.expm(whiten(l, v).mul(0.5)));
    return factor.matMul(factor.matrixTranspose());
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    Tensor l = LinearAlgebra.cholesky(x);
    return symmetric(congruence(l, logAtIdentity(l, LinearAlgebra.cholesky(y))));
  }

  /** The sums are taken at the identity, so that only one matrix is carried back to x. */
  @Override
  public Pull pull(Tensor x, Tensor points, Tensor weights) {
    Tensor l = LinearAlgebra.cholesky(x);
    Tensor logs = logAtIdentity(l, LinearAlgebra.cholesky(points));
    return new Pull(
        symmetric(congruence(l, logs.mul(weights).sum(0))),
        logs.square().sum(MATRIX, true).mul(weights).sum(0));
  }

  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    Tensor from = LinearAlgebra.cholesky(x);
    Tensor to = LinearAlgebra.cholesky(y);
    Tensor turn = Polar.factor(LinearAlgebra.solveLower(from, to), 0);
    return symmetric(congruence(to.matMul(turn.matrixTranspose()), whiten(from, v)));
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    return symmetric(v);
  }

  @Override
  public Tensor coordinates(Tensor x, Tensor v) {
    return whiten(LinearAlgebra.cholesky(x), v);
  }

  @Override
  public Tensor scatter(Tensor x, Tensor noise) {
    return symmetric(congruence(LinearAlgebra.cholesky(x), noise));
  }

  @Override
  public Tensor gradient(Tensor x, Tensor euclidean) {
    return symmetric(congruence(x, euclidean));
  }

  /**
   * log BBᵀ for B = from⁻¹ to. Forming BBᵀ squares the condition number, and far apart that leaves
   * no digits, so there its root comes from B's polar factorisation.
   */
  private static Tensor logAtIdentity(Tensor from, Tensor to) {
    Tensor b = LinearAlgebra.solveLower(from, to);
    Tensor inverse = LinearAlgebra.solveLower(to.stopGradient(), from.stopGradient());
    Tensor condition = b.stopGradient().norm(MATRIX).mul(inverse.norm(MATRIX));
    // Rounding must not part equal points, or their distance would have a gradient of length 1.
    Tensor equal = from.eq(to).min(MATRIX, true);
    b = b.sub(b.stopGradient().sub(b.eye(b.size(-1))).mul(equal));
    return any(condition.gt(WELL_CONDITIONED * b.size(-1)))
        ? LinearAlgebra.logm(b.matMul(Polar.factor(b, 0).matrixTranspose())).mul(2)
        : LinearAlgebra.logm(b.matMul(b.matrixTranspose()));
  }

  private static Tensor whiten(Tensor l, Tensor v) {
    return symmetric(LinearAlgebra.solveLower(l, LinearAlgebra.solveLower(l, v).matrixTranspose()));
  }
}
