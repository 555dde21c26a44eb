package dev.solvent.optimizers.internal.files;

import java.io.IOException;
import java.nio.file.Path;

/** A file that was cut short or altered, as opposed to one that could not be reached. */
public final class DamagedFileException extends IOException {
  private static final long serialVersionUID = 1;

  /** Names the file, and what is wrong with it. */
  public DamagedFileException(Path file, String reason) {
    super(file + " is damaged: " + reason);
  }
}
