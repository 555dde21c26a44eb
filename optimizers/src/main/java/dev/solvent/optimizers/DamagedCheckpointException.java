package dev.solvent.optimizers;

import java.io.IOException;
import java.nio.file.Path;

/** A checkpoint that was cut short or altered, as opposed to one that could not be reached. */
final class DamagedCheckpointException extends IOException {
  private static final long serialVersionUID = 1;

  DamagedCheckpointException(Path file, String reason) {
    super(file + " is damaged: " + reason);
  }
}
