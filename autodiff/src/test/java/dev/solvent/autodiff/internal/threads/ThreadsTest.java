package dev.solvent.autodiff.internal.threads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.pytorch.jni.JniUtils;
import dev.solvent.testing.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@EnabledOnOs(OS.LINUX)
class ThreadsTest {
  private static final Path PROC = Path.of("/proc");

  private static Jvm withTwoCoresAndNoSettings() {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1, "this needs two cores");
    return new Jvm()
        .unset("OMP_NUM_THREADS")
        .unset("MKL_NUM_THREADS")
        .unset("OMP_WAIT_POLICY")
        .unset("GOMP_SPINCOUNT");
  }

  static final class Report {
    public static void main(String[] args) {
      Engine.getEngine("PyTorch");
      boolean watched =
          Thread.getAllStackTraces().keySet().stream()
              .anyMatch(thread -> thread.getName().equals("solvent-crowd-watch"));
      int onANewThread = CompletableFuture.supplyAsync(JniUtils::getNumThreads).join();
      System.out.println(JniUtils.getNumThreads() + " " + onANewThread + " " + watched);
    }
  }

  /** A container's quota reaches Java as the number of processors. */
  @Test
  void aQuotaLimitsTheThreadsUnlessTheUserHasChosen() throws Exception {
    Jvm jvm = withTwoCoresAndNoSettings().option("-XX:ActiveProcessorCount=1");
    assertThat(jvm.run(Report.class).lines()).containsExactly("1 1 false");
    jvm.set("OMP_NUM_THREADS", 2).set("MKL_DYNAMIC", false);
    assertThat(jvm.run(Report.class).lines()).containsExactly("2 2 true");
    jvm.set("OMP_WAIT_POLICY", "ACTIVE");
    assertThat(jvm.run(Report.class).lines()).containsExactly("2 2 false");
  }

  /**
   * Prints whether OpenMP's second thread runs (R) or sleeps (S) while this one rests between ops.
   * Told to be active, it would spin for minutes, so the load of the machine cannot blur this.
   */
  static final class Spinning {
    public static void main(String[] args) throws Exception {
      try (NDManager manager = NDManager.newBaseManager();
          SpinBrake brake = new SpinBrake()) {
        Threads.use(2);
        Map<String, Long> java = CpuTimes.read(PROC).byThread();
        NDArray large = manager.ones(new Shape(1 << 18));
        String worker = newThread(java);
        for (boolean on : new boolean[] {false, true, false}) {
          brake.set(on);
          System.out.println(awaitState(worker, on ? 'S' : 'R', large));
        }
      }
    }

    private static String newThread(Map<String, Long> known) throws IOException {
      String name = Files.readString(PROC.resolve("thread-self/comm"));
      for (String thread : CpuTimes.read(PROC).byThread().keySet()) {
        if (!known.containsKey(thread) && file(thread, "comm").equals(name)) {
          return thread;
        }
      }
      throw new AssertionError("OpenMP has started no thread");
    }

    /** The brake takes hold on another thread, so this gives it some time. */
    private static char awaitState(String worker, char wanted, NDArray large) throws Exception {
      char state = '?';
      for (int attempt = 0; attempt < 200 && state != wanted; attempt++) {
        large.addi(large);
        Thread.sleep(50);
        String stat = file(worker, "stat");
        state = stat.charAt(stat.lastIndexOf(')') + 2);
      }
      return state;
    }

    private static String file(String thread, String name) throws IOException {
      return Files.readString(PROC.resolve("self/task").resolve(thread).resolve(name));
    }
  }

  @Test
  void theBrakeSendsAWaitingThreadToSleepUntilItIsReleased() throws Exception {
    Jvm jvm = withTwoCoresAndNoSettings().set("OMP_WAIT_POLICY", "ACTIVE");
    assertThat(jvm.run(Spinning.class).lines()).containsExactly("R", "S", "R");
  }

  /** The ticks are out of 100 for each core. */
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "quiet and spinning, 2, 2, 200, 100, 98, 2, false",
    "quiet and sleeping, 2, 2, 165, 98, 62, 3, false",
    "another program while spinning, 2, 2, 200, 67, 66, 0, true",
    "another program while sleeping, 2, 2, 185, 55, 35, 0, true",
    "another thread of this program, 2, 2, 200, 60, 50, 90, true",
    "another program and cores to spare, 8, 4, 500, 100, 100, 100, false",
    "a container on a full host, 64, 2, 6400, 70, 70, 0, true",
    "this program at rest, 2, 2, 200, 0, 0, 0, false"
  })
  void crowdingIsWhatOthersTakeFromTheTeam(
      String name, int cores, int team, long busy, long a, long b, long c, boolean crowded) {
    CpuTimes before = new CpuTimes(cores, 7000, 5000, Map.of("a", 900L, "b", 40L, "ended", 5L));
    CpuTimes now =
        new CpuTimes(
            cores, 7000 + 100L * cores, 5000 + busy, Map.of("a", 900 + a, "b", 40 + b, "new", c));
    assertThat(now.crowdedSince(before, team)).isEqualTo(crowded);
  }

  @Test
  void onlyTheCoresThatTheProcessMayUseCount(@TempDir Path proc) throws IOException {
    Files.writeString(
        proc.resolve("stat"),
        """
        cpu  9 9 9 9 9 9 9 9 0 0
        cpu0 1 2 4 8 16 32 64 128 0 0
        cpu1 5000 0 0 0 0 0 0 0 0 0
        cpu2 1000 0 0 0 0 0 0 0 0 0
        cpu3 0 0 0 2000 0 0 0 0 0 0
        intr 1 2 3
        """);
    Path thread = Files.createDirectories(proc.resolve("self/task/7"));
    Files.createDirectories(proc.resolve("self/task/8"));
    Files.writeString(proc.resolve("self/status"), "Name:\tjava\nCpus_allowed_list:\t0,2-3\n");
    Files.writeString(thread.resolve("stat"), "7 (a (b) c) R 1 7 7 0 -1 4 5 0 0 0 30 12 0 0 20\n");
    assertThat(CpuTimes.read(proc)).isEqualTo(new CpuTimes(3, 3255, 1103, Map.of("7", 42L)));
  }
}
