package dev.solvent.autodiff.internal;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes glibc keep freed memory for reuse. By default it hands activations back to the system after
 * every step, and faulting them in again costs as much as the step's arithmetic.
 */
final class Allocator {
  private static final Logger LOG = LoggerFactory.getLogger(Allocator.class);
  private static final int M_TRIM_THRESHOLD = -1;
  private static final int M_TOP_PAD = -2;
  private static final int M_MMAP_MAX = -4;

  private Allocator() {}

  static void tune() {
    if (!Platform.isLinux()
        || !wanted(System.getProperty("solvent.tuneAllocator"), System.getenv())) {
      return;
    }
    try {
      NativeLibrary libc = NativeLibrary.getProcess();
      libc.getFunction("gnu_get_libc_version"); // Other C libraries lack it.
      com.sun.jna.Function mallopt = libc.getFunction("mallopt");
      mallopt.invokeInt(new Object[] {M_TRIM_THRESHOLD, Integer.MAX_VALUE});
      mallopt.invokeInt(new Object[] {M_MMAP_MAX, 0});
      // Java threads allocate from 64 MiB heaps, and a pad of that size keeps the empty ones.
      mallopt.invokeInt(new Object[] {M_TOP_PAD, 64 << 20});
    } catch (LinkageError e) {
      LOG.debug("The allocator keeps its defaults", e);
    }
  }

  static boolean wanted(@Nullable String property, Map<String, String> environment) {
    return !"false".equalsIgnoreCase(property)
        && environment.keySet().stream().noneMatch(name -> name.startsWith("MALLOC_"))
        && !environment.getOrDefault("GLIBC_TUNABLES", "").contains("glibc.malloc");
  }
}
