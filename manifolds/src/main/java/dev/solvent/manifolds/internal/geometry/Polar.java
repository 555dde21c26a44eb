package dev.solvent.manifolds.internal.geometry;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;

/** The orthogonal factor Q of a square matrix M = QS, where S is positive semidefinite. */
final class Polar {
  private Polar() {}

  /**
   * Returns Q. For M = UΣWᵀ it is U exp(Ω) Wᵀ, where Ω is 0 and moves so as to keep S symmetric.
   *
   * @param negligible two singular values whose sum is at most this leave Q free to turn in their
   *     plane, and its derivative does not
   */
  static Tensor factor(Tensor m, double negligible) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(m.stopGradient());
    if (!Implicit.isDifferentiated(m)) {
      return svd.u().matMul(svd.v().matrixTranspose());
    }
    Tensor sums = svd.values().expandDims(-1).add(svd.values().expandDims(-2));
    Tensor gains = Tensor.where(sums.gt(negligible), sums.reciprocal().mul(2), m.constant(0));
    Tensor core = svd.u().matrixTranspose().matMul(m).matMul(svd.v());
    Tensor angles =
        Implicit.differentiable(
            gains.zerosLike(), omega -> Algebra.skew(turn(omega.neg()).matMul(core)).mul(gains));
    return svd.u().matMul(turn(angles)).matMul(svd.v().matrixTranspose());
  }

  /** exp(Ω) to second order. */
  private static Tensor turn(Tensor omega) {
    return omega.addScaled(omega.matMul(omega), 0.5).add(omega.eye(omega.size(-1)));
  }
}
