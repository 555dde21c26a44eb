package dev.solvent.training.internal;

/** How the learning rate falls over a run. */
enum Schedule {
  /** By a factor after each epoch. */
  EPOCH,
  /** Not at all at first, and then in a straight line to 0 at the end. */
  LINEAR;

  private static final double FALLING_SHARE = 0.3;

  /** The rate of a step, counted from 0. */
  double rate(Settings settings, long step, int stepsPerEpoch) {
    if (this == EPOCH) {
      long epoch = step / stepsPerEpoch;
      return settings.rate * Math.pow(settings.decay, (double) epoch);
    }
    double left = 1 - (double) step / (double) settings.lastStep(stepsPerEpoch);
    return settings.rate * Math.max(0, Math.min(1, left / FALLING_SHARE));
  }
}
