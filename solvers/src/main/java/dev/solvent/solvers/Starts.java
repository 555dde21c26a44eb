package dev.solvent.solvers;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.List;
import java.util.stream.LongStream;

/** Where a solve begins. */
final class Starts {
  private static final int DRAWS = 12;

  private Starts() {}

  /** The problem's own start, or else a random point. */
  static Tensor first(Problem problem, long seed, NDManager manager) {
    if (problem.start == null) {
      return draw(problem, seed, manager);
    }
    List<Tensor> parts =
        problem.start.stream()
            .map(part -> Tensor.of(NativeArrays.copy(Tensor.of(part).array(), manager)))
            .toList();
    if (parts.stream().anyMatch(part -> !Double.isFinite(Vectors.length(part)))) {
      throw new IllegalArgumentException("The start has an entry that is NaN or infinite");
    }
    try {
      return repaired(problem.manifold, problem.manifold.unlift(parts));
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("The start is not in the set: " + e.getMessage(), e);
    }
  }

  /** A random point, in the type of the solve. */
  static Tensor draw(Problem problem, long seed, NDManager manager) {
    DataType type = problem.start == null ? DataType.FLOAT64 : problem.start.head().getDataType();
    return Tensor.of(problem.manifold.randomPoint(manager, type, seed));
  }

  /**
   * Seeds to try in turn when the objective is undefined at a random start. They keep its parity.
   */
  static long[] redraws(long seed) {
    return LongStream.rangeClosed(1, DRAWS).map(i -> seed + (i << 32)).toArray();
  }

  /** Where A diverges, as at three times a point of the manifold, Gauss-Newton steps may not. */
  static Tensor repaired(Manifold manifold, Tensor x) {
    try {
      return manifold.finish(x);
    } catch (ArithmeticException direct) {
      try {
        return manifold.finish(Manifolds.custom(manifold.shape(), manifold::constraint).finish(x));
      } catch (ArithmeticException alsoFailed) {
        direct.addSuppressed(alsoFailed);
        throw new IllegalArgumentException(
            "The start cannot be used. " + direct.getMessage(), direct);
      }
    }
  }

  /** A point close by, in no special place. */
  static Tensor nudged(Manifold manifold, Tensor x) {
    Tensor nudge = Vectors.gaussian(x, 4);
    return repaired(manifold, x.addScaled(nudge, 0.01 * Iterate.sizeOf(x) / Vectors.length(nudge)));
  }

  /**
   * Whether an entry that is free to move was zero at the start and still is. A gradient often
   * keeps such zeros, as on the edge of a simplex, and the solve then never left a subspace.
   */
  static boolean keptAZero(Manifold manifold, Tensor start, Tensor end) {
    double root = Math.sqrt(NativeArrays.epsilon(start.dataType()));
    Tensor kept = start.abs().maximum(end.abs()).lte(root * start.abs().max().toDouble());
    return Vectors.length(kept) > 0
        && Vectors.length(manifold.tangentProjection(end).apply(Vectors.gaussian(end, 5)).mul(kept))
            > root;
  }
}
