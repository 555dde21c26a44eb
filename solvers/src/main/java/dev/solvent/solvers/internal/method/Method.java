package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One way to go downhill. An instance serves one descent, and is replaced to forget its memory. */
public interface Method {
  /** Returns the next iterate, or null if no step helps. */
  @Nullable Iterate step(Terrain terrain, Iterate from);

  /** The tensors that it keeps between steps. All others are freed after each. */
  List<Tensor> state();
}
