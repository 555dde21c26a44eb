package dev.solvent.autodiff.internal.threads;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Linux's counts of processor time, in ticks, for the cores that this process may use.
 *
 * @param elapsed the time that has passed, summed over those cores
 * @param busy the part of it in which they ran anything
 * @param byThread the part that each thread of this process had
 */
record CpuTimes(int cores, long elapsed, long busy, Map<String, Long> byThread) {
  /**
   * The least part of a core that others must take from the team. A program that never rests gets
   * two thirds or more, and rounding accounts for about a tenth.
   */
  private static final double CROWDING = 1.0 / 3;

  static CpuTimes read(Path proc) throws IOException {
    BitSet allowed = allowedCores(proc);
    int cores = 0;
    long busy = 0;
    long idle = 0;
    for (String line : lines(proc.resolve("stat"))) {
      if (!line.startsWith("cpu") || line.startsWith("cpu ")) {
        continue;
      }
      // cpuN user nice system idle iowait irq softirq steal
      String[] fields = line.split(" ", -1);
      if (allowed.get(Integer.parseInt(fields[0].substring("cpu".length())))) {
        cores++;
        busy += sum(fields, 1, 2, 3, 6, 7);
        idle += sum(fields, 4, 5, 8);
      }
    }
    return new CpuTimes(cores, busy + idle, busy, threadTimes(proc));
  }

  /**
   * Returns whether other work left a team of threads fewer cores than it has members.
   *
   * <p>The team is taken to be this process's busiest threads. Leaving out their time makes the
   * answer the same whether they spin or sleep, so that neither state can keep itself going.
   */
  boolean crowdedSince(CpuTimes before, int teamSize) {
    long team =
        byThread.entrySet().stream()
            .map(thread -> thread.getValue() - before.byThread.getOrDefault(thread.getKey(), 0L))
            .sorted(Comparator.reverseOrder())
            .limit(teamSize)
            .mapToLong(Long::longValue)
            .sum();
    double others = (double) cores * (busy - before.busy - team) / (elapsed - before.elapsed);
    return team > 0 && others > Math.max(0, cores - teamSize) + CROWDING;
  }

  private static BitSet allowedCores(Path proc) throws IOException {
    BitSet allowed = new BitSet();
    for (String line : lines(proc.resolve("self/status"))) {
      if (line.startsWith("Cpus_allowed_list:")) {
        for (String range : line.substring(line.indexOf(':') + 1).strip().split(",", -1)) {
          String[] ends = range.split("-", -1);
          allowed.set(Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1]) + 1);
        }
      }
    }
    return allowed;
  }

  private static Map<String, Long> threadTimes(Path proc) throws IOException {
    Map<String, Long> times = new HashMap<>();
    try (DirectoryStream<Path> threads = Files.newDirectoryStream(proc.resolve("self/task"))) {
      for (Path thread : threads) {
        String stat;
        try {
          stat = Files.readString(thread.resolve("stat"), StandardCharsets.ISO_8859_1);
        } catch (IOException ended) {
          continue;
        }
        // The user and system times, counted from after the name, which may hold anything.
        String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", 14);
        times.put(thread.getFileName().toString(), sum(fields, 11, 12));
      }
    }
    return times;
  }

  private static List<String> lines(Path file) throws IOException {
    return Files.readAllLines(file, StandardCharsets.ISO_8859_1);
  }

  private static long sum(String[] fields, int... positions) {
    long sum = 0;
    for (int position : positions) {
      sum += Long.parseLong(fields[position]);
    }
    return sum;
  }
}
