package dev.solvent.training.internal;

import org.jspecify.annotations.Nullable;

/** A run ended early: it diverged, or was interrupted. */
public final class TrainingStoppedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** {@code DIVERGED} or {@code INTERRUPTED}. */
  public final String status;

  /** The steps that were completed. */
  public final long steps;

  private TrainingStoppedException(String status, long steps, String message) {
    super(message);
    this.status = status;
    this.steps = steps;
  }

  static TrainingStoppedException interrupted(long step, @Nullable RunFolder folder) {
    return new TrainingStoppedException(
        "INTERRUPTED",
        step,
        "Stopped after step "
            + step
            + (folder == null ? "." : ". Go on with: solvent train --resume --out " + folder.path));
  }

  static TrainingStoppedException diverged(
      Settings settings, long step, String sign, @Nullable RunFolder folder) {
    String penalty =
        settings.layers.penalty() > 1 && !settings.pullBack
            ? ", or a lower --penalty than " + settings.layers.penalty()
            : "";
    return new TrainingStoppedException(
        "DIVERGED",
        step,
        "Training diverged after step "
            + step
            + ": "
            + sign
            + ". Try a lower --lr than "
            + settings.rate
            + penalty
            + (folder == null ? "." : ", with another --out."));
  }
}
