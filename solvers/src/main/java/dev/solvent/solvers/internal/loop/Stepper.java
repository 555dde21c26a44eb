package dev.solvent.solvers.internal.loop;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.verdict.Ending;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the loop drives: a way from each estimate to the next. It counts its own steps. */
public interface Stepper {
  /** The estimate to go on from, at the start or where the judge has moved to. */
  Estimate enter(Estimate at);

  /** The next estimate, or null if it can find none. */
  @Nullable Estimate step(Estimate from);

  /** Why it found none. */
  Ending failure();

  /** The nearby estimate on the manifold, or null if the function is not finite there. */
  @Nullable Estimate finished(Estimate at);

  /** The tensors that it keeps between steps. All others are freed after each. */
  List<Tensor> state();
}
