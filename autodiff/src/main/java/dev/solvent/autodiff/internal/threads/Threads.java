package dev.solvent.autodiff.internal.threads;

import ai.djl.pytorch.jni.JniUtils;
import com.sun.jna.Platform;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Fits libtorch's threads to the machine. Their number is settled once, since it decides how sums
 * are split, and so the last digits of a run. Only the way that they wait follows the load.
 */
public final class Threads {
  private static volatile int count = 1;

  private Threads() {}

  /** Acts on whatever the user has not chosen. Call it once, when libtorch has been loaded. */
  public static void adapt() {
    count = JniUtils.getNumThreads();
    // libtorch counts the machine's cores. Java's count also knows a container's quota.
    int allowed = Runtime.getRuntime().availableProcessors();
    if (count > allowed && !userChoseCount(System.getenv())) {
      use(allowed);
    }
    if (count > 1 && Platform.isLinux() && !userChoseWaiting(System.getenv())) {
      Thread watch = new Thread(new CrowdWatch(() -> count), "solvent-crowd-watch");
      watch.setDaemon(true);
      watch.start();
    }
  }

  /** Gives libtorch a number of threads, for the ops of this thread and of new ones. */
  public static void use(int threads) {
    if (JniUtils.getNumThreads() != threads) {
      JniUtils.setNumThreads(threads);
    }
    count = threads;
  }

  private static boolean userChoseCount(Map<String, String> environment) {
    return Integer.getInteger("ai.djl.pytorch.num_threads") != null
        || hasAny(environment, "OMP_NUM_THREADS", "MKL_NUM_THREADS");
  }

  private static boolean userChoseWaiting(Map<String, String> environment) {
    return "false".equalsIgnoreCase(System.getProperty("solvent.watchLoad"))
        || hasAny(environment, "OMP_WAIT_POLICY", "GOMP_SPINCOUNT");
  }

  private static boolean hasAny(Map<String, String> environment, String... names) {
    return Stream.of(names).anyMatch(name -> !environment.getOrDefault(name, "").isBlank());
  }
}
