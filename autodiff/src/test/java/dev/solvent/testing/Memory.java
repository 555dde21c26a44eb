package dev.solvent.testing;

import ai.djl.ndarray.NDManager;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Structure;
import java.nio.ByteBuffer;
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

  /** What glibc's mallinfo returns. */
  @Structure.FieldOrder("counts")
  public static final class MallocCounts extends Structure implements Structure.ByValue {
    private static final int MAPPED = 4;
    private static final int HANDED_OUT = 7;

    public int[] counts = new int[10];
  }

  /** The bytes of live Java objects, and of all that malloc has handed out. It needs glibc. */
  public static long bytesInUse() {
    System.gc();
    long heap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    MallocCounts malloc =
        (MallocCounts)
            NativeLibrary.getProcess()
                .getFunction("mallinfo")
                .invoke(MallocCounts.class, new Object[0]);
    return heap
        + Integer.toUnsignedLong(malloc.counts[MallocCounts.MAPPED])
        + Integer.toUnsignedLong(malloc.counts[MallocCounts.HANDED_OUT]);
  }
}
