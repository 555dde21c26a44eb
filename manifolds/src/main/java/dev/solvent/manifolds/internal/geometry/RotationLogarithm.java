package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.VECTOR;
import static dev.solvent.manifolds.internal.geometry.Algebra.congruence;
import static dev.solvent.manifolds.internal.geometry.Algebra.dot;
import static dev.solvent.manifolds.internal.geometry.Algebra.epsilon;
import static dev.solvent.manifolds.internal.geometry.Algebra.firstLargest;
import static dev.solvent.manifolds.internal.geometry.Algebra.length;
import static dev.solvent.manifolds.internal.geometry.Algebra.skew;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/**
 * The skew-symmetric logarithm of a rotation, accurate up to and at half turns. A rotation turns
 * some planes, each by an angle θ. There its symmetric part is cos θ and its skew part is J sin θ,
 * where J is the plane's quarter turn; the logarithm is Jθ.
 */
final class RotationLogarithm {
  /** Row k is the matrix of the cross product with axis k. */
  private static final double[] CROSS = {
    0, 0, 0, 0, 0, -1, 0, 1, 0, //
    0, 0, 1, 0, 0, 0, -1, 0, 0, //
    0, -1, 0, 1, 0, 0, 0, 0, 0
  };

  private RotationLogarithm() {}

  static Tensor of(Tensor r) {
    long order = r.size(-1);
    if (order == 2) {
      Tensor sine = skew(r).slice(-2, 1, 2).slice(-1, 0, 1);
      Tensor angle = sine.atan2(r.diagonal().mean(VECTOR, true).expandDims(-1));
      return angle.mul(r.constant(new double[] {0, -1, 1, 0}, 2, 2));
    } else if (order == 3) {
      return byQuaternion(r.reshape(-1, 3, 3)).reshape(r.shape());
    }
    Tensor log = byPlanes(r.stopGradient());
    if (!Implicit.isDifferentiated(r)) {
      return log;
    }
    UnaryOperator<Tensor> inverse = inverseOfExpsDerivative(log);
    return Implicit.differentiable(
        log, estimate -> inverse.apply(skew(LinearAlgebra.expm(estimate.neg()).matMul(r))));
  }

  /** For the quaternion q, the matrix 4qqᵀ is linear in R. Its longest row gives q best. */
  private static Tensor byQuaternion(Tensor r) {
    Tensor cross = r.constant(CROSS, 3, 9);
    Tensor trace = r.trace().reshape(-1, 1, 1);
    Tensor axis = r.reshape(-1, 1, 9).matMul(cross.transpose());
    Tensor block = r.add(r.matrixTranspose()).sub(r.eye(3).mul(trace.sub(1)));
    Tensor outer =
        Tensor.concat(
            1,
            List.of(
                Tensor.concat(2, List.of(trace.add(1), axis)),
                Tensor.concat(2, List.of(axis.matrixTranspose(), block))));
    Tensor row = outer.mul(firstLargest(outer.diagonal(), -1).expandDims(-1)).sum(1);
    Tensor q = row.div(length(row).mul(signOf(row.slice(1, 0, 1))));
    Tensor sines = q.slice(1, 1, 4);
    return sines
        .mul(Ratios.angleOverSine(dot(sines, sines), q.slice(1, 0, 1)).mul(2))
        .matMul(cross);
  }

  /** Near a half turn sin θ vanishes, so there the logarithm is taken as Jπ - J(π - θ). */
  private static Tensor byPlanes(Tensor r) {
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(r);
    Tensor sines = skew(congruence(eigen.vectors().matrixTranspose(), skew(r)));
    Tensor far = farPlanes(eigen.values());
    Tensor side = far.mul(-2).add(1);
    Tensor angles = eigen.values().mul(side).clip(-1, 1).acos();
    Tensor factors = side.div(Ratios.sin(angles.square())).expandDims(-2);
    return skew(
        congruence(
            eigen.vectors(), sines.mul(factors).addScaled(quarterTurns(sines, far), Math.PI)));
  }

  /** Marks the cosines below a cut, which goes in their widest gap so that it splits no plane. */
  private static Tensor farPlanes(Tensor ascending) {
    Tensor inside = ascending.clip(-0.9, -0.1);
    Tensor end = ascending.slice(-1, 0, 1).onesLike();
    Tensor below = Tensor.concat(-1, List.of(end.mul(-0.9), inside));
    Tensor above = Tensor.concat(-1, List.of(inside, end.mul(-0.1)));
    return ascending.lt(dot(firstLargest(above.sub(below), -1), above.add(below)).mul(0.5));
  }

  /**
   * J on the far planes: the polar factor of J sin θ. At a half turn any J will do, and a few
   * roundings added to neighbouring pairs of axes choose one. The second round restores the skew
   * symmetry that so small a matrix loses in the first.
   */
  private static Tensor quarterTurns(Tensor sines, Tensor far) {
    long order = sines.size(-1);
    double[] pairs = LongStream.range(1, order).mapToDouble(i -> (double) (i % 2)).toArray();
    Tensor choice = signOf(sines.diagonal(1)).mul(sines.constant(pairs)).diagonalMatrix(1);
    Tensor within = far.expandDims(-1).mul(far.expandDims(-2));
    Tensor elsewhere = far.eq(0).diagonalMatrix();
    Tensor turns = sines.addScaled(skew(choice), 16.0 * order * epsilon(sines));
    for (int round = 0; round < 2; round++) {
      turns = skew(Polar.factor(turns.mul(within).add(elsewhere), 0));
    }
    return turns.mul(within);
  }

  /**
   * W ↦ D with exp(L + D) = exp(L) exp(W) to first order: [L, W] / 2, and W scaled by (x/2)
   * cot(x/2). Between two planes, x is θᵢ - θⱼ for the part of W that commutes with J, and θᵢ + θⱼ
   * for the rest.
   */
  private static UnaryOperator<Tensor> inverseOfExpsDerivative(Tensor log) {
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(log.matrixTranspose().matMul(log));
    Tensor back = eigen.vectors().matrixTranspose();
    Tensor angles = eigen.values().maximum(epsilon(log)).sqrt();
    Tensor rows = angles.expandDims(-1);
    Tensor columns = angles.expandDims(-2);
    Tensor ofDifference = cotangentRatio(rows.sub(columns));
    Tensor ofSum = cotangentRatio(rows.add(columns));
    Tensor turns = congruence(back, log).div(rows);
    return w -> {
      Tensor local = congruence(back, w);
      Tensor mirrored = congruence(turns, local);
      Tensor scaled = local.add(mirrored).mul(ofDifference).add(local.sub(mirrored).mul(ofSum));
      return skew(log.matMul(w).addScaled(congruence(eigen.vectors(), scaled), 0.5));
    };
  }

  /** (x/2) cot(x/2). At its pole two half turns meet and J is free, so J is held still. */
  private static Tensor cotangentRatio(Tensor x) {
    Tensor half = x.mul(0.5);
    Tensor ratio = Ratios.sin(half.square());
    return Tensor.where(ratio.gt(Math.sqrt(epsilon(x))), half.cos().div(ratio), x.constant(0));
  }

  /** -1 or 1, never 0. */
  private static Tensor signOf(Tensor x) {
    return x.gte(0).mul(2).sub(1);
  }
}
