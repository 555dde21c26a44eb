package dev.solvent.solvers.internal.frame;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What one start has learnt of the size of each unknown. It outlasts the frames, which copy it. */
public final class Units {
  /** The largest magnitude at which each entry has been seen, by the coordinates of its chart. */
  private final Tensor seen;

  private final Tensor chosen;
  private boolean isChosen;

  /** Knows nothing yet. Its tensors are made in the current workspace. */
  public Units(Tensor like) {
    seen = like.zerosLike();
    chosen = like.onesLike();
  }

  /** The units, or null while the unknowns are well scaled as they are. */
  @Nullable Tensor chosen() {
    return isChosen ? chosen : null;
  }

  void choose(Tensor units) {
    // Powers of two change no digit, so a point is the same point in every frame.
    Tensor exponents = units.log().div(Math.log(2)).add(0.5);
    double[] powers =
        Arrays.stream(exponents.toDoubles()).map(e -> Math.pow(2, Math.floor(e))).toArray();
    NativeArrays.assign(chosen.array(), units.constant(powers, units.shape().getShape()).array());
    isChosen = true;
  }

  Tensor seen() {
    return seen;
  }

  void see(Tensor magnitudes) {
    NativeArrays.assign(seen.array(), seen.maximum(magnitudes).array());
  }
}
