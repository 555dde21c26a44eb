package dev.solvent.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Measures rivals in turn, round after round, so that the machine's moods hit them alike. */
final class Rounds {
  /** How many rounds a comparison with another program has. */
  static final int BESIDE_PEERS = Integer.getInteger("solvent.rounds", 3);

  private final Map<String, List<Double>> seconds = new LinkedHashMap<>();

  /** Each round takes the median of {@code calls} calls, after a round to warm up. */
  static Rounds of(int rounds, int calls, Map<String, Runnable> rivals) {
    Rounds measured = new Rounds();
    for (int round = 0; round <= rounds; round++) {
      for (Map.Entry<String, Runnable> rival : new TreeMap<>(rivals).entrySet()) {
        double typical = median(DoubleStream.generate(() -> time(rival.getValue())).limit(calls));
        if (round > 0) {
          measured.add(rival.getKey(), typical);
        }
      }
    }
    return measured;
  }

  /**
   * The rivals take turns call by call, and a round's time is the mean, rare slow calls and all.
   */
  static Rounds ofTotals(int rounds, int calls, Map<String, Runnable> rivals) {
    Rounds measured = new Rounds();
    for (int round = 0; round <= rounds; round++) {
      Map<String, Double> means = new TreeMap<>();
      for (int call = 0; call < calls; call++) {
        new TreeMap<>(rivals)
            .forEach((name, code) -> means.merge(name, time(code) / calls, Double::sum));
      }
      if (round > 0) {
        means.forEach(measured::add);
      }
    }
    return measured;
  }

  void add(String rival, double time) {
    seconds.computeIfAbsent(rival, unused -> new ArrayList<>()).add(time);
  }

  Set<String> rivals() {
    return seconds.keySet();
  }

  double median(String rival) {
    return median(times(rival).stream().mapToDouble(time -> time));
  }

  /** Prints how many times as long one rival takes as another. */
  void printRatio(String over, String under) {
    double[] ratios =
        IntStream.range(0, times(over).size())
            .mapToDouble(i -> times(over).get(i) / times(under).get(i))
            .sorted()
            .toArray();
    print(
        "  %s / %s: %.2f (%.2f to %.2f); %.2f ms / %.2f ms",
        over,
        under,
        median(Arrays.stream(ratios)),
        ratios[0],
        ratios[ratios.length - 1],
        1e3 * median(over),
        1e3 * median(under));
  }

  static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }

  static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted[sorted.length / 2];
  }

  private List<Double> times(String rival) {
    return requireNonNull(seconds.get(rival), rival);
  }

  static double time(Runnable code) {
    long began = System.nanoTime();
    code.run();
    return (System.nanoTime() - began) / 1e9;
  }
}
