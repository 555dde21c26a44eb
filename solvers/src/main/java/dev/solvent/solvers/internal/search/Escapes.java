package dev.solvent.solvers.internal.search;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.LowestCurvature;
import org.jspecify.annotations.Nullable;

/**
 * Finds where to go on from a solution that may be a saddle or a maximum.
 *
 * @param always whether the user asked for every solution to be checked
 * @param unmoved whether the start itself was stationary
 */
record Escapes(Task task, boolean always, boolean unmoved) {
  /** Takes a frame at the solution, and the start that led there if that may be special. */
  @Nullable Tensor from(Frame frame, @Nullable Tensor start) {
    if ((always || unmoved) && !task.isConstrained() && task.derivatives() > 0) {
      Tensor lower = LowestCurvature.escape(frame.smoothPieceAt(frame.origin()), frame.origin());
      if (lower != null) {
        return frame.point(lower);
      }
    }
    // With an L1 term, the verdict has already weighed each zero.
    if (start == null
        || frame.hasCorners()
        || !((unmoved && task.isConstrained()) || keptAZero(frame, start))) {
      return null;
    }
    Tensor nearby = Starts.nudged(frame, 0.01, 4);
    // A start that is the answer takes no steps.
    Cost own = task.cost();
    return !unmoved || task.isConstrained() || own.value(nearby) < own.value(start) ? nearby : null;
  }

  /**
   * Whether an entry that is free to move was zero at the start and still is. A gradient often
   * keeps such zeros, as on the edge of a simplex, and the solve then never left a subspace.
   */
  private boolean keptAZero(Frame frame, Tensor start) {
    Tensor end = frame.point(frame.origin());
    double root = Math.sqrt(NativeArrays.epsilon(start.dataType()));
    Tensor sizes = frame.scaled(start).abs();
    Tensor kept = sizes.maximum(frame.scaled(end).abs()).lte(root * Vectors.largest(sizes));
    return Vectors.length(kept) > 0
        && Vectors.length(
                task.manifold().tangentProjection(end).apply(Vectors.gaussian(end, 5)).mul(kept))
            > root;
  }
}
