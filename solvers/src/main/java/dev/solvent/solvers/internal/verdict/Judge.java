package dev.solvent.solvers.internal.verdict;

import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.Scale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a loop asks whether it is done. */
public interface Judge {
  /** The sizes that it judges by, which the loop keeps up to date. */
  Scale scale();

  /** The norm of the gradient that a method should aim for. */
  double target();

  /**
   * Rules at the start and after each step. Without pull-back the estimate may be off the manifold,
   * so {@code finished} gives the nearby one that is on it, or null if that is not finite.
   */
  Ruling review(Estimate at, Supplier<@Nullable Estimate> finished);

  /** Rules at a point of the manifold where the method has given up, for a reason. */
  Ruling appeal(Estimate at, Ending reason);
}
