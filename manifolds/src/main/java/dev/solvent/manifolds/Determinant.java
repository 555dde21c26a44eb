package dev.solvent.manifolds;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;

/** The sign of a determinant, which tells the two components of the orthogonal group apart. */
final class Determinant {
  private static final Kernel SIGN = Kernel.of("x: Tensor", "float((torch.linalg_slogdet(x))[0])");

  private Determinant() {}

  static boolean isNegative(Tensor square) {
    return SIGN.number(square.array()) < 0;
  }
}
