package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.MATRIX;
import static dev.solvent.manifolds.internal.geometry.Algebra.epsilon;
import static dev.solvent.manifolds.internal.geometry.Algebra.reorthonormalize;
import static dev.solvent.manifolds.internal.geometry.Algebra.symmetric;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;

/**
 * Subspaces, as orthonormal bases X, with tangent vectors V that have XᵀV = 0. Once the basis Y is
 * turned so that XᵀY is symmetric, that matrix is the cosine of the principal angles, and the
 * formulas are the sphere's with matrices for numbers.
 */
public final class Grassmann implements Metric {
  @Override
  public int[] axes() {
    return MATRIX;
  }

  /** X cos √A + V sin √A / √A for A = VᵀV: the solution of Y″ = -YA, by a matrix exponential. */
  @Override
  public Tensor exp(Tensor x, Tensor v) {
    long p = x.size(-1);
    Tensor squares = v.matrixTranspose().matMul(v);
    Tensor system = x.eye(p).pad(0, p, 0).pad(1, 0, p).sub(squares.pad(-2, 0, p).pad(-1, p, 0));
    Tensor flow = LinearAlgebra.expm(system).slice(-1, 0, p);
    return reorthonormalize(x.matMul(flow.slice(-2, 0, p)).add(v.matMul(flow.slice(-2, p, 2 * p))));
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    Tensor overlap = x.matrixTranspose().matMul(y);
    Tensor turn = alignment(overlap).matrixTranspose();
    return tangent(x, y.sub(x)).matMul(turn.matMul(angleOverSine(symmetric(overlap.matMul(turn)))));
  }

  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    Tensor turn = alignment(x.matrixTranspose().matMul(y));
    Tensor aligned = y.matMul(turn.matrixTranspose());
    Tensor onePlusCosine = x.matrixTranspose().matMul(aligned).add(x.eye(x.size(-1)));
    Tensor along = LinearAlgebra.solve(onePlusCosine, aligned.matrixTranspose().matMul(v));
    return v.sub(x.add(aligned).matMul(along)).matMul(turn);
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    return v.sub(x.matMul(x.matrixTranspose().matMul(v)));
  }

  private static Tensor alignment(Tensor overlap) {
    return Polar.factor(overlap, Math.sqrt(epsilon(overlap)));
  }

  /**
   * θ / sin θ = 1 + ⅔ z (1 + ⅘ z (1 + …)), for z = (1 - cos θ) / 2. No principal angle passes a
   * right angle, so each term gains a bit or more. The last few are for the derivatives.
   */
  private static Tensor angleOverSine(Tensor cosine) {
    Tensor eye = cosine.eye(cosine.size(-1));
    Tensor z = eye.sub(cosine).mul(0.5);
    double bound = z.size() == 0 ? 0 : Math.min(0.5, z.abs().sum(-1).max().toDouble());
    Tensor sum = eye;
    for (int k = 4 + (int) (Math.log(epsilon(z)) / Math.log(bound)); k > 0; k--) {
      sum = eye.addScaled(z.matMul(sum), k / (k + 0.5));
    }
    return sum;
  }
}
