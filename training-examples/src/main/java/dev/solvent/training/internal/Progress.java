package dev.solvent.training.internal;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

/**
 * A bar with the time left, on standard error: redrawn on a terminal, and now and then in a log.
 */
public final class Progress implements AutoCloseable {
  /** Whether standard error is a terminal. Java cannot tell, so the launcher does. */
  public static final boolean TERMINAL = Boolean.getBoolean("solvent.terminal");

  private static final int WIDTH = 78;
  private static final String BLANK = "\r" + " ".repeat(WIDTH) + "\r";

  private final ProgressBar bar;
  private long lastLogged = System.nanoTime();
  private boolean closed;

  /** Starts a bar; a {@code total} of -1 is unknown. */
  public Progress(String task, long done, long total) {
    bar =
        new ProgressBarBuilder()
            .setTaskName(task)
            .setInitialMax(total)
            .startsFrom(done, Duration.ZERO)
            .setStyle(ProgressBarStyle.ASCII)
            .setUpdateIntervalMillis(250)
            .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
            .build();
  }

  /** Moves the bar. */
  public void set(long done) {
    bar.stepTo(done);
  }

  /** Prints a line above the bar. */
  public synchronized void line(String text) {
    System.err.println((TERMINAL ? BLANK : "") + text);
    lastLogged = System.nanoTime();
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      System.err.print(TERMINAL ? BLANK : "");
    }
    bar.close();
  }

  private synchronized void draw(String rendered) {
    if (!closed && TERMINAL) {
      System.err.print("\r" + rendered);
    } else if (!closed && System.nanoTime() - lastLogged > TimeUnit.SECONDS.toNanos(30)) {
      line(rendered);
    }
  }
}
