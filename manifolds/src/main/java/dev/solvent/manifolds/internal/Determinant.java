package dev.solvent.manifolds.internal;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;

/** The sign of a determinant, which tells a rotation from a reflection. */
public final class Determinant {
  // In space a triple product is many times quicker than a factorisation of each matrix.
  private static final Kernel SIGNS =
      Kernel.of(
          "matrices: Tensor",
          """
      x = torch.detach(matrices)
      if torch.eq(torch.size(x, -1), 3):
        across = torch.linalg_cross(torch.select(x, -2, 0), torch.select(x, -2, 1))
        signs = torch.sign(torch.sum(torch.mul(across, torch.select(x, -2, 2)), [-1]))
      else:
        signs = (torch.linalg_slogdet(x))[0]
      signs
      """);

  private Determinant() {}

  /** Returns 1, 0 or -1, for a matrix or for each of a stack. */
  public static Tensor signs(Tensor x) {
    return Tensor.of(SIGNS.array(Workspace.managerFor(x.array()), x.array()));
  }

  /** For one matrix. */
  public static boolean isNegative(Tensor x) {
    try (NDArray sign = signs(x).array()) {
      return Tensor.of(sign).toDouble() < 0;
    }
  }
}
