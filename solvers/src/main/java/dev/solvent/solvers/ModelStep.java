package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import org.jspecify.annotations.Nullable;

/** A step, the decrease that a model of the function expects of it, and its length. */
record ModelStep(Tensor step, double decrease, double length) {
  /** The share of the expected decrease that came about. Within rounding, that is all of it. */
  double agreement(Descent descent, Iterate from, @Nullable Iterate to) {
    double noise = descent.scale.noise(from.value());
    return to == null || !(decrease > 0)
        ? -1
        : (from.value() - to.value() + noise) / (decrease + noise);
  }
}
