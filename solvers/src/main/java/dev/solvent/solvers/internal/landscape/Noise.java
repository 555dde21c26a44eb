package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.vectors.Vectors;

/**
 * How much the value, and each entry of the gradient, change when only the last digits of the point
 * do. Cancellation inside a function can make that far more than its size suggests.
 */
public record Noise(double value, Tensor gradient) {
  private static final int SAMPLES = 3;

  /** Samples it. */
  public static Noise at(Landscape landscape, Iterate at) {
    double step = 4 * NativeArrays.epsilon(at.x().dataType());
    double value = 0;
    Tensor gradient = at.x().zerosLike();
    for (int seed = 0; seed < SAMPLES; seed++) {
      Iterate there =
          landscape.at(at.x().addScaled(Vectors.wobble(at.x(), seed).mul(at.x()), step));
      if (there != null) {
        value = Math.max(value, Math.abs(there.value() - at.value()));
        gradient = gradient.maximum(there.gradient().sub(at.gradient()).abs());
      }
    }
    return new Noise(value, gradient);
  }
}
