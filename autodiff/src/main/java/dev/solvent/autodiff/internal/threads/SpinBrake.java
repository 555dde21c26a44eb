package dev.solvent.autodiff.internal.threads;

import com.sun.jna.Function;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import dev.solvent.autodiff.internal.NativeSymbols;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops and restarts the spinning of libtorch's threads while they run.
 *
 * <p>GNU OpenMP reads how long to spin from the environment once, as it is loaded. But its manual
 * (under GOMP_SPINCOUNT) has one more rule: while it has more threads than there are processors,
 * each spins 100 times in place of 300,000. So the brake is a second team that only sleeps. OpenMP
 * ends that team when the Java thread that made it ends.
 */
final class SpinBrake implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SpinBrake.class);

  private @Nullable CountDownLatch release;

  void set(boolean on) {
    if (on == (release != null)) {
      return;
    }
    LOG.debug(on ? "The cores are crowded: waiting threads sleep" : "Waiting threads spin again");
    if (release == null) {
      release = holdIdleTeam();
    } else {
      release.countDown();
      release = null;
    }
  }

  @Override
  public void close() {
    set(false);
  }

  private static CountDownLatch holdIdleTeam() {
    // A library also answers for those that it links, whatever this build calls its OpenMP.
    NativeLibrary torch = NativeSymbols.of("torch_cpu");
    Function parallel = torch.getFunction("GOMP_parallel");
    Function nothing = torch.getFunction("omp_get_thread_num");
    int members = torch.getFunction("omp_get_num_procs").invokeInt(new Object[0]) + 1;
    CountDownLatch release = new CountDownLatch(1);
    Thread leader =
        new Thread(
            () -> {
              parallel.invokeVoid(new Object[] {nothing, Pointer.NULL, members, 0});
              try {
                release.await();
              } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
              }
            },
            "solvent-brake");
    leader.setDaemon(true);
    leader.start();
    return release;
  }
}
