package dev.solvent.layers.internal.pullback;

import ai.djl.ndarray.types.Shape;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.optimizers.internal.JointState;
import java.util.OptionalInt;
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

  /** A change of ‖W‖² by this share never waits for the period. */
  private static final double LEAP = 0.2;

  private static final int LONGEST = 64;
  private static final Pattern RECURRENT = Pattern.compile("h2h|weight_hh");

  private final double wantedMove;
  private final OptionalInt fixed;

  /** The share of ‖W‖² that one singular value of an orthonormal weight makes up. */
  private final double oneDirection;

  private long period = 1;
  private long steps;

  /** ‖W‖² after the last pull-back, and how much a step changed it before that. */
  private double size;

  private float growth;

  Pace(ConstrainedWeight weight, OptionalInt fixed, double size) {
    wantedMove = RECURRENT.matcher(weight.name).find() ? RECURRENT_MOVE : MOVE;
    Shape shape = weight.geometry().weightShape;
    long rows = shape.dimension() < 2 ? 1 : shape.get(0);
    oneDirection = 1.0 / (double) Math.min(rows, shape.size() / rows * weight.spec.blocks());
    this.fixed = fixed;
    this.size = size;
  }

  /**
   * Counts a step that left ‖W‖² at the given size, and returns whether to pull back now. A bad
   * batch throws a weight off in a few directions, which shows as growth well beyond the usual.
   */
  boolean isDueAfterStep(double newSize) {
    steps++;
    double usual = Math.max(growth, 2 * growth) * (double) steps;
    return steps >= (fixed.isPresent() ? fixed.getAsInt() : period)
        || newSize - size > usual + oneDirection * size
        || !(Math.abs(newSize - size) <= LEAP * size);
  }

  /** Drift grows at most in proportion to the steps, and a period at most doubles. */
  void pulledBack(double move, double sizeBefore, double sizeAfter) {
    double suited = (double) steps * wantedMove / move;
    period = Math.max(1, Math.round(Math.min(suited, (double) Math.min(2 * steps, LONGEST))));
    // So does the usual change, or one leap would excuse the next, which momentum brings.
    double most = 2 * Math.max(0, growth) + oneDirection * size / LONGEST;
    growth = (float) Math.min((sizeBefore - size) / (double) steps, most);
    steps = 0;
    size = sizeAfter;
  }

  /** A checkpoint of a run that kept no pace leaves this one as it is. */
  void exchange(String prefix, JointState.Exchange saved) {
    period = saved.count(prefix + "period", period);
    steps = saved.count(prefix + "steps", steps);
    size = Double.longBitsToDouble(saved.count(prefix + "sizeBits", Double.doubleToLongBits(size)));
    long growthBits = Integer.toUnsignedLong(Float.floatToIntBits(growth));
    growth = Float.intBitsToFloat((int) saved.count(prefix + "growthBits", growthBits));
  }
}
