package dev.solvent.datasets.internal.download;

import java.io.IOException;

/** An answer that another attempt would not change. */
public final class Refusal extends IOException {
  private static final long serialVersionUID = 1;

  /** Takes the reason, as the end of a sentence. */
  public Refusal(String reason) {
    super(reason);
  }
}
