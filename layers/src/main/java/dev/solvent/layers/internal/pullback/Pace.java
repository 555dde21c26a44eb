package dev.solvent.layers.internal.pullback;

import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

/**
 * When one weight is pulled back next. The period follows how far the last pull-back had to move
 * the weight, so it depends on the run alone, and a checkpoint holds it.
 */
final class Pace {
  /** The share of its own size by which a pull-back should move a weight. */
  private static final double MOVE = 0.025;

  /** A recurrent weight is applied many times in a pass, and its error compounds. */
  private static final double RECURRENT_MOVE = 0.001;

  /** A change of ‖W‖² by this share, as from one bad batch, does not wait for the period. */
  private static final double LEAP = 0.2;

  private static final int LONGEST = 64;
  private static final Pattern RECURRENT = Pattern.compile("h2h|weight_hh");

  private final double wantedMove;
  private final OptionalInt fixed;
  private long period = 1;
  private long steps;

  /** ‖W‖² after the last pull-back. */
  private double size;

  Pace(String weightName, OptionalInt fixed, double size) {
    wantedMove = RECURRENT.matcher(weightName).find() ? RECURRENT_MOVE : MOVE;
    this.fixed = fixed;
    this.size = size;
  }

  /** Counts a step that left ‖W‖² at the given size, and returns whether to pull back now. */
  boolean isDueAfterStep(double newSize) {
    return ++steps >= (fixed.isPresent() ? fixed.getAsInt() : period)
        || !(Math.abs(newSize - size) <= LEAP * size);
  }

  /** Drift grows at most in proportion to the steps, and a period at most doubles. */
  void pulledBack(double move, double newSize) {
    double suited = (double) steps * wantedMove / move;
    period = Math.max(1, Math.round(Math.min(suited, (double) Math.min(2 * steps, LONGEST))));
    steps = 0;
    size = newSize;
  }

  void save(String prefix, BiConsumer<String, Long> counts) {
    counts.accept(prefix + "period", period);
    counts.accept(prefix + "steps", steps);
    counts.accept(prefix + "sizeBits", Double.doubleToLongBits(size));
  }

  /** Takes what was saved, if that run was trained by pull-back too. */
  void restore(String prefix, Map<String, Long> counts) {
    period = counts.getOrDefault(prefix + "period", period);
    steps = counts.getOrDefault(prefix + "steps", steps);
    size =
        Double.longBitsToDouble(
            counts.getOrDefault(prefix + "sizeBits", Double.doubleToLongBits(size)));
  }
}
