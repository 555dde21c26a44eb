package dev.solvent.training.internal;

import java.util.concurrent.TimeUnit;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Shows how much has been loaded, from 0 to 1, once the loading has taken a noticeable time. */
public final class Loading implements DoubleConsumer, AutoCloseable {
  private static final long PATIENCE = TimeUnit.MILLISECONDS.toNanos(500);
  private static final int WHOLE = 100;
  private static final int LOGGED_STEP = 25;

  private final String task;
  private final long started = System.nanoTime();
  private @Nullable Progress bar;
  private long logged;

  /** Takes the line that announces the work. */
  public Loading(String task) {
    this.task = task;
  }

  @Override
  public void accept(double fraction) {
    long percent = (long) (WHOLE * fraction);
    boolean starts = bar == null && percent < WHOLE && System.nanoTime() - started > PATIENCE;
    if (starts) {
      bar = new Progress("Loading", percent, WHOLE);
    }
    if (bar != null) {
      bar.set(percent);
      // A log shows no moving bar.
      if (starts || (!Progress.TERMINAL && percent >= logged + LOGGED_STEP)) {
        bar.line(task + ": " + percent + "%");
        logged = percent;
      }
    }
    // The last line is cleared before anything else is printed.
    if (percent >= WHOLE) {
      close();
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      bar = null;
    }
  }
}
