package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.MATRIX;
import static dev.solvent.manifolds.internal.geometry.Algebra.reorthonormalize;
import static dev.solvent.manifolds.internal.geometry.Algebra.skew;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;

/** Rotation matrices. A tangent vector at X is XΩ, for a skew-symmetric Ω. */
public final class Rotations implements Metric {
  private static final Kernel ANY_REFLECTION =
      Kernel.of("x: Tensor", "float(torch.any(torch.lt(torch.linalg_det(x), 0)))");

  @Override
  public int[] axes() {
    return MATRIX;
  }

  @Override
  public Tensor distance(Tensor x, Tensor y) {
    return generator(x, y).norm(MATRIX, true);
  }

  @Override
  public Tensor exp(Tensor x, Tensor v) {
    return reorthonormalize(x.matMul(rotation(skew(x.matrixTranspose().matMul(v)))));
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    return x.matMul(generator(x, y));
  }

  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    Tensor half = rotation(generator(x, y).mul(0.5));
    return x.matMul(half).matMul(x.matrixTranspose().matMul(v)).matMul(half);
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    return x.matMul(skew(x.matrixTranspose().matMul(v)));
  }

  /** The Ω with Y = X exp Ω. */
  private static Tensor generator(Tensor x, Tensor y) {
    Tensor relative = x.matrixTranspose().matMul(y.sub(x)).add(x.eye(x.size(-1)));
    if (ANY_REFLECTION.number(relative.stopGradient().array()) != 0) {
      throw new ArithmeticException(
          "No path of rotations joins these matrices: one has a negative determinant");
    }
    return RotationLogarithm.of(relative);
  }

  /** exp Ω. Up to order 3 there is only one plane, and Rodrigues' formula holds. */
  private static Tensor rotation(Tensor omega) {
    if (omega.size(-1) > 3) {
      return LinearAlgebra.expm(omega);
    }
    Tensor square = omega.square().sum(MATRIX, true).mul(0.5);
    return omega
        .mul(Ratios.sin(square))
        .add(omega.matMul(omega).mul(Ratios.versine(square)))
        .add(omega.eye(omega.size(-1)));
  }
}
