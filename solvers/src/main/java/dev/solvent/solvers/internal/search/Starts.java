package dev.solvent.solvers.internal.search;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;

/** Points of the manifold to begin at. */
public final class Starts {
  private Starts() {}

  /** The user's start, copied and moved onto the manifold. */
  public static Tensor given(Manifold manifold, NDList start, NDManager manager) {
    List<Tensor> parts =
        start.stream()
            .map(part -> Tensor.of(NativeArrays.copy(Tensor.of(part).array(), manager)))
            .toList();
    if (parts.stream().anyMatch(part -> !Double.isFinite(Vectors.length(part)))) {
      throw new IllegalArgumentException("The start has an entry that is NaN or infinite");
    }
    try {
      return repaired(manifold, manifold.unlift(parts));
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("The start is not in the set: " + e.getMessage(), e);
    }
  }

  /**
   * Moves a point onto the manifold. Where A diverges, as at three times a point of the manifold,
   * Gauss-Newton steps may not; but an array of zeros is no start that they could improve.
   */
  public static Tensor repaired(Manifold manifold, Tensor x) {
    try {
      return manifold.finish(x);
    } catch (ArithmeticException direct) {
      try {
        if (Vectors.length(x) > 0) {
          return manifold.finish(
              Manifolds.custom(manifold.shape(), manifold::constraint).finish(x));
        }
      } catch (ArithmeticException alsoFailed) {
        direct.addSuppressed(alsoFailed);
      }
      throw new IllegalArgumentException(
          "The start cannot be used. " + direct.getMessage(), direct);
    }
  }

  /** A point in no special place, a share of its size away from the frame's own. */
  static Tensor nudged(Frame frame, double share, long seed) {
    Tensor z = frame.origin();
    Tensor nudge = Vectors.gaussian(z, seed);
    // Small entries beside large ones may bear only a shorter move.
    for (double step = share * Vectors.sizeOf(z) / Vectors.length(nudge); ; step /= 10) {
      try {
        return frame.point(repaired(frame.cost().manifold(), z.addScaled(nudge, step)));
      } catch (IllegalArgumentException tooFar) {
        if (!(step > Double.MIN_NORMAL)) {
          throw tooFar;
        }
      }
    }
  }
}
