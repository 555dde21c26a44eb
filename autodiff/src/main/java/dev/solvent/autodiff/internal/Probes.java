package dev.solvent.autodiff.internal;

import dev.solvent.autodiff.Tensor;

/** Directions to try a function along. */
public final class Probes {
  private Probes() {}

  /** Returns fixed values from -1 to 1 with no pattern, made on the device and without a seed. */
  public static Tensor like(Tensor x) {
    return x.onesLike().reshape(x.size()).cumSum().square().sin().reshape(x.shape());
  }

  /** Returns zeros with a 1 at a position, counted row by row. */
  public static Tensor unit(Tensor like, long index) {
    return like.constant(1).reshape(1).pad(0, index, like.size() - 1 - index).reshape(like.shape());
  }
}
