package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.Kernel;
import java.util.List;

/** The kernel and derivative rule of the matrix exponential. */
final class MatrixExponential {
  // libtorch's short series for a lone matrix of small norm is good to only 1e-10 or so. For
  // batches it always takes the long one, so the matrix goes in twice.
  static final Primitive.Forward FORWARD =
      Primitive.calling(
          Kernel.of(
              "x: Tensor",
              """
      n = torch.size(x, -1)
      lone = torch.eq(torch.numel(x), torch.mul(n, n))
      torch.select(torch.linalg_matrix_exp(torch.stack([x, x] if lone else [x])), 0, 0)
      """));

  private MatrixExponential() {}

  /** The upper right block of exp [[Aᵀ, g], [0, Aᵀ]], with g scaled so as not to swamp A. */
  static Tensor pullBack(Tensor g, Tensor a, Tensor unused) {
    long n = a.size(-1);
    Tensor size = g.stopGradient().norm(new int[] {-2, -1}, true);
    Tensor scale = size.add(size.eq(0));
    Tensor transposed = a.matrixTranspose();
    Tensor top = Tensor.concat(-1, List.of(transposed, g.div(scale)));
    Tensor block = Tensor.concat(-2, List.of(top, transposed.pad(-1, n, 0)));
    return LinearAlgebra.expm(block).slice(-2, 0, n).slice(-1, n, 2 * n).mul(scale);
  }
}
