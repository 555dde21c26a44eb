package dev.solvent.problems.internal;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A pencil that libtorch factors. The factors live in the current workspace. */
record DensePencil(int order, Supplier<Tensor> m, Supplier<Tensor> b) implements Pencil {
  private static final Kernel CHOLESKY =
      Kernel.of(
          "x: Tensor",
          """
      factor, failure = torch.linalg_cholesky_ex(x)
      annotate(List[Tensor], []) if bool(failure) else [factor]
      """);

  /** A blocked factorisation does so many more operations a second than a product with a vector. */
  private static final double BLOCKED_SPEED = 10;

  @Override
  public double flopsOfAProduct() {
    return 2.0 * order * order;
  }

  @Override
  public @Nullable Root factor(double ofM, double ofB, double mostFlops) {
    if (Math.pow(order, 3) / 3 > BLOCKED_SPEED * mostFlops) {
      return null;
    }
    Memory.require(5.0 * order * order, "Give sparse matrices, if they are.");
    Tensor matrix = b.get().mul(ofB).addScaled(m.get(), ofM);
    NDArray[] factor = CHOLESKY.arrays(Workspace.managerFor(matrix.array()), matrix.array());
    matrix.array().close();
    if (factor.length == 0) {
      return null;
    }
    Tensor lower = Tensor.of(factor[0]);
    return new Root(
        v -> LinearAlgebra.solveLower(lower, v),
        v -> LinearAlgebra.solveUpper(lower.transpose(), v));
  }
}
