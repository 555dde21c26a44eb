package dev.solvent.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import ai.djl.ndarray.NDManager;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Counts what is alive, and provokes faults that depend on garbage collection. */
public final class Memory {
  private Memory() {}

  public static int liveArrays(NDManager manager) {
    return manager.getManagedArrays().size();
  }

  /** Frees unreachable direct buffers, then fills their memory with garbage. */
  public static List<ByteBuffer> collectAndOverwrite() {
    for (int round = 0; round < 2; round++) {
      System.gc();
      java.util.concurrent.locks.LockSupport.parkNanos(20_000_000);
    }
    List<ByteBuffer> fresh = new ArrayList<>();
    for (int i = 0; i < 20_000; i++) {
      byte[] garbage = new byte[4 << (i % 6)];
      Arrays.fill(garbage, (byte) 0x7b);
      fresh.add(ByteBuffer.allocateDirect(garbage.length).put(garbage));
    }
    return fresh;
  }

  /** The process's resident memory. The calling test is skipped where Linux does not tell it. */
  public static long residentBytes() throws IOException {
    Path status = Path.of("/proc/self/status");
    assumeTrue(Files.exists(status), "resident memory is read from /proc");
    String line =
        Files.readAllLines(status).stream()
            .filter(each -> each.startsWith("VmRSS"))
            .findFirst()
            .orElseThrow();
    return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
  }
}
