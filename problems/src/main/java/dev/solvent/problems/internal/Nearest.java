package dev.solvent.problems.internal;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;

/** The nearest orthogonal matrix to a square one, or to each of a stack. */
public final class Nearest {
  private static final Kernel DETERMINANT_SIGN =
      Kernel.of("x: Tensor", "(torch.linalg_slogdet(x))[0]");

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
    Tensor sign = determinantSign(svd.u()).mul(determinantSign(svd.v()));
    Tensor signs = sign.sub(1).expandDims(-1).pad(-1, order - 1, 0).add(1);
    return svd.u().mul(signs.expandDims(-2)).matMul(svd.v().matrixTranspose());
  }

  /** 1, 0 or -1. */
  static Tensor determinantSign(Tensor matrix) {
    return Tensor.of(DETERMINANT_SIGN.array(Workspace.managerFor(matrix.array()), matrix.array()));
  }
}
