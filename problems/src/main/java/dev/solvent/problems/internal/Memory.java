package dev.solvent.problems.internal;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Weighs what a solve will need against what the machine has, before any of it is taken. */
public final class Memory {
  /** About how many arrays the size of a point a first-order solve holds at its peak. */
  public static final double COPIES_OF_A_POINT = 50;

  private static final Logger LOG = LoggerFactory.getLogger(Memory.class);
  private static final String LIMIT = "solvent.memoryGb";
  private static final double GB = 1e9;
  private static final double SLIGHT = GB / 4;
  private static final double WORTH_A_WORD = 2 * GB;

  private Memory() {}

  /**
   * Refuses a solve that will hold more numbers than there is memory for, and tells of a large one.
   *
   * @param advice what would make it smaller
   */
  public static void require(double numbers, String advice) {
    double bytes = Double.BYTES * numbers;
    if (System.getProperty(LIMIT) == null && bytes < SLIGHT) {
      return;
    }
    double limit = limit();
    if (bytes > limit) {
      throw new IllegalArgumentException(
          String.format(
              Locale.ROOT,
              "This problem needs about %.3g GB of memory, and %.3g GB is available. %s -D%s=N overrides what is available.",
              bytes / GB,
              limit / GB,
              advice,
              LIMIT));
    } else if (bytes > WORTH_A_WORD) {
      LOG.warn(
          String.format(
              Locale.ROOT, "This problem needs about %.3g GB of memory. %s", bytes / GB, advice));
    }
  }

  /** The most columns, of so many numbers each, that there is memory for. */
  public static int mostColumns(double numbers, int wanted) {
    double bytes = Double.BYTES * numbers;
    return bytes * wanted < SLIGHT ? wanted : (int) Math.min(wanted, limit() / bytes);
  }

  private static double limit() {
    String given = System.getProperty(LIMIT);
    return given == null ? available() : parsed(given);
  }

  private static double parsed(String gigabytes) {
    if (!gigabytes.matches("[0-9]*\\.?[0-9]+")) {
      throw new IllegalArgumentException(
          LIMIT + " must be a number of gigabytes, not " + gigabytes);
    }
    return Double.parseDouble(gigabytes) * GB;
  }

  /** The machine's or its container's memory, less what Linux says that others hold. */
  private static double available() {
    double total =
        ManagementFactory.getOperatingSystemMXBean()
                instanceof com.sun.management.OperatingSystemMXBean system
            ? (double) system.getTotalMemorySize()
            : Double.POSITIVE_INFINITY;
    try (Stream<String> lines = Files.lines(Path.of("/proc/meminfo"))) {
      return lines
          .filter(line -> line.startsWith("MemAvailable:"))
          .mapToDouble(line -> 1024 * Double.parseDouble(line.replaceAll("\\D", "")))
          .reduce(total, Math::min);
    } catch (IOException notLinux) {
      return total;
    }
  }
}
