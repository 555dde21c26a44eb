package dev.solvent.training.internal;

/** A run ended early: it diverged, or was interrupted. */
public final class TrainingStoppedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** {@code DIVERGED} or {@code INTERRUPTED}. */
  public final String status;

  /** The steps that were completed. */
  public final long steps;

  TrainingStoppedException(String status, long steps, String message) {
    super(message);
    this.status = status;
    this.steps = steps;
  }
}
