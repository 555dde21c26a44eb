package dev.solvent.training.internal;

import java.util.concurrent.TimeUnit;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Shows how much has been loaded, from 0 to 1, once the loading has taken a noticeable time. */
public final class Loading implements DoubleConsumer, AutoCloseable {
  private static final long PATIENCE = TimeUnit.MILLISECONDS.toNanos(500);
  private static final int WHOLE = 100;

  private final String task;
  private final long started = System.nanoTime();
  private @Nullable Progress bar;

  /** Takes the line that announces the work. */
  public Loading(String task) {
    this.task = task;
  }

  @Override
  public void accept(double fraction) {
    long percent = (long) (WHOLE * fraction);
    if (bar != null) {
      bar.set(percent);
    } else if (percent < WHOLE && System.nanoTime() - started > PATIENCE) {
      bar = new Progress("Loading", percent, WHOLE);
      bar.line(task + ": " + percent + "%");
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
