package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import org.jspecify.annotations.Nullable;

/** A step, the decrease that a model of the function expects of it, and its length. */
public record ModelStep(Tensor step, double decrease, double length) {
  /** The share of the expected decrease that came about. Within rounding, that is all of it. */
  double agreement(Terrain terrain, Iterate from, @Nullable Iterate to) {
    double noise = terrain.scale().noise(from.value());
    return to == null || !(decrease > 0)
        ? -1
        : (from.value() - to.value() + noise) / (decrease + noise);
  }
}
