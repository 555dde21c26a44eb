package dev.solvent.autodiff.internal;

import com.sun.jna.Pointer;

/** libtorch's own log, which goes straight to standard error. */
public final class NativeLog {
  private static final int ERRORS_ONLY = 2;

  private NativeLog() {}

  /** Runs an action with libtorch's warnings off, on platforms where they can be turned off. */
  public static synchronized void withoutWarnings(Runnable action) {
    Pointer level;
    try {
      level = NativeSymbols.of("c10").getGlobalVariableAddress("FLAGS_caffe2_log_level");
    } catch (LinkageError e) {
      action.run();
      return;
    }
    int before = level.getInt(0);
    level.setInt(0, Math.max(before, ERRORS_ONLY));
    try {
      action.run();
    } finally {
      level.setInt(0, before);
    }
  }
}
