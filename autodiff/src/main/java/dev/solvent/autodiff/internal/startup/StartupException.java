package dev.solvent.autodiff.internal.startup;

import ai.djl.engine.EngineException;

/** PyTorch cannot start. The message is one line, which says why and what to do. */
public final class StartupException extends EngineException {
  private static final long serialVersionUID = 1;

  StartupException(String message) {
    super(message);
  }

  StartupException(String message, Throwable cause) {
    super(message, cause);
  }
}
