package dev.solvent.autodiff.internal.threads;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.IntSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes libtorch's threads sleep while they wait if other work needs their cores, and spin if not.
 *
 * <p>Spinning is fastest on a quiet machine. On a crowded one, a thread burns its turn waiting for
 * another that has no core, and every op lasts a time slice of the scheduler.
 */
final class CrowdWatch implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(CrowdWatch.class);

  /** Linux counts in hundredths of a second, so a shorter look would be mostly rounding. */
  private static final long LEAST_MILLIS = 250;

  /** A look reads a file for each thread, and should stay under a hundredth of a core. */
  private static final long MILLIS_PER_THREAD = 10;

  private final IntSupplier teamSize;

  CrowdWatch(IntSupplier teamSize) {
    this.teamSize = teamSize;
  }

  @Override
  public void run() {
    Path proc = Path.of("/proc");
    try (SpinBrake brake = new SpinBrake()) {
      Thread.sleep(LEAST_MILLIS);
      CpuTimes before = CpuTimes.read(proc);
      while (true) {
        Thread.sleep(Math.max(LEAST_MILLIS, MILLIS_PER_THREAD * before.byThread().size()));
        CpuTimes now = CpuTimes.read(proc);
        brake.set(now.crowdedSince(before, teamSize.getAsInt()));
        before = now;
      }
    } catch (IOException | InterruptedException | RuntimeException | LinkageError e) {
      LOG.debug("libtorch's threads keep their own way of waiting", e);
    }
  }
}
