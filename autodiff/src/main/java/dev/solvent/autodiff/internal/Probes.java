package dev.solvent.autodiff.internal;

import dev.solvent.autodiff.Tensor;

/** Stand-ins for random directions. */
public final class Probes {
  private Probes() {}

  /** Returns fixed values from -1 to 1 with no pattern, made on the device and without a seed. */
  public static Tensor like(Tensor x) {
    return x.onesLike().reshape(x.size()).cumSum().square().sin().reshape(x.shape());
  }
}
