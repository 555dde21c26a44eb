package dev.solvent.problems.internal;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Determinant;

/** The nearest orthogonal matrix to a square one, or to each of a stack. */
public final class Nearest {
  private Nearest() {}

  /** UVᵀ, from the singular value decomposition. */
  public static Tensor orthogonal(Tensor matrix) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(matrix);
    return svd.u().matMul(svd.v().matrixTranspose());
  }

  /** The same, with the weakest direction turned round where that would be a reflection. */
  public static Tensor rotation(Tensor matrix) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(matrix);
    long order = matrix.size(-1);
    Tensor sign = Determinant.signs(svd.u()).mul(Determinant.signs(svd.v()));
    Tensor signs = sign.sub(1).expandDims(-1).pad(-1, order - 1, 0).add(1);
    return svd.u().mul(signs.expandDims(-2)).matMul(svd.v().matrixTranspose());
  }
}
