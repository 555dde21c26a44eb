package dev.solvent.solvers.internal.verdict;

import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.frame.Frame.Occasion;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Judges the estimates in one frame, for every solver. A point is a solution when, in turn,
 *
 * <ol>
 *   <li>it meets the first-order conditions within the tolerance,
 *   <li>the units in which it does so fit the point, and
 *   <li>it withstands a {@link Challenge}, unless the user gave the tolerance.
 * </ol>
 *
 * <p>An absolute tolerance is in the user's units, and needs only the first.
 */
public final class Verdict implements Judge {
  private static final int CHART_PERIOD = 4;

  private final Frame frame;
  private final Tolerance tolerance;
  private final History history;
  private final Scale scale;
  private final Challenge challenge;
  private final boolean constrained;
  private final boolean isFirst;
  private long reviews;
  private long nextCheck;

  /** A norm of the gradient by z, over its norm by the user's unknowns. */
  private double magnification = 1;

  private double ceiling = Double.POSITIVE_INFINITY;
  private double growth;
  private double grownAtSize;

  /** {@code isFirst} says that the frame was made with no knowledge of the units. */
  public Verdict(
      Frame frame, Estimate start, Tolerance tolerance, History history, boolean isFirst) {
    this.frame = frame;
    this.tolerance = tolerance;
    this.history = history;
    this.isFirst = isFirst;
    constrained = start.k().size() > 0;
    scale =
        new Scale(
            frame.cost(),
            Objects.requireNonNullElse(frame.objectiveAt(start), start.lagrangian()),
            frame.leastSize());
    challenge = new Challenge(frame, scale, tolerance);
    // A review follows a whole inner solve where there are constraints, and else a single step.
    nextCheck = constrained ? 1 : 64;
  }

  /**
   * Rules on the least violating point that the search could find. Only a minimum of the violation
   * is evidence that the constraints cannot be met.
   */
  public static Ending ofLeastViolation(Ending ofViolation, History history) {
    return ofViolation.isConverged() && history.feasible() == null
        ? Ending.INFEASIBLE
        : Ending.TRAPPED;
  }

  @Override
  public Scale scale() {
    return scale;
  }

  @Override
  public double target() {
    double usual =
        tolerance.isAbsolute()
            ? tolerance.absolute() * magnification / (constrained ? 2 : 1)
            : tolerance.relative() * scale.gradient();
    return Math.min(usual, ceiling);
  }

  @Override
  public Ruling review(Estimate at, Supplier<@Nullable Estimate> finished) {
    long review = reviews++;
    history.countReview();
    // Units from far away could make any violation look small.
    if (constrained
        && history.isLowest(at)
        && isFeasible(at)
        && (at.distance() == 0 || frame.constraintsFit(at))) {
      history.noteFeasible(frame, at);
    }
    if (error(at) <= 1) {
      Estimate there = finished.get();
      if (there != null && passes(there, 1)) {
        return confirm(there);
      }
    }
    if (hasRunAway(at)) {
      return new Ruling.End(isFeasibleFarOut(at) ? Ending.UNBOUNDED : Ending.ESCAPED, at);
    }
    boolean due = review == nextCheck || (isFirst && review == 0);
    nextCheck *= review == nextCheck ? 2 : 1;
    if (due || ((constrained || review % CHART_PERIOD == CHART_PERIOD - 1) && !frame.suits(at))) {
      Estimate there = finished.get();
      if (there != null && !frame.fits(there, review == 0 ? Occasion.START : Occasion.ROUTINE)) {
        return new Ruling.End(Ending.MISFIT, there);
      }
    }
    return Ruling.PROCEED;
  }

  /**
   * Rounding can stop a method short of the tolerance. If it came within the accuracy that the
   * tolerance stands for, Newton's step decides.
   */
  @Override
  public Ruling appeal(Estimate at, Ending reason) {
    if (!frame.fits(at, Occasion.TROUBLE)) {
      return new Ruling.End(Ending.MISFIT, at);
    } else if (reason == Ending.OVERDUE) {
      return new Ruling.End(reason, at);
    } else if (isViolated(at)) {
      return new Ruling.End(Ending.TRAPPED, at);
    } else if (passes(at, 1)) {
      return confirm(at);
    } else if (!tolerance.given() && passes(at, tolerance.accuracy() / tolerance.relative())) {
      return frame.fits(at, Occasion.VERDICT)
          ? challenge.ofStalled(at, reason)
          : new Ruling.End(Ending.MISFIT, at);
    }
    return new Ruling.End(reason, at);
  }

  /** Whether the extra constraints hold within the tolerance. */
  public boolean isFeasible(Estimate at) {
    return tolerance.isAbsolute()
        ? Vectors.largest(frame.constraints().violations(at)) <= tolerance.absolute()
        : at.distance()
            <= tolerance.relative() * frame.size(at) / Math.sqrt((double) at.x().size());
  }

  /**
   * Whether a feasible point on the way was lower, by more than the constraints' tolerance
   * explains.
   */
  public boolean hasClimbed(Estimate at) {
    double share = Math.sqrt(tolerance.relative());
    return history.lead(at)
        > share * (at.multipliers().abs().sum().toDouble() * scale.entry() + Math.abs(at.value()))
            + scale.noise(at.value());
  }

  /** Whether they are broken by far more than that. */
  public boolean isViolated(Estimate at) {
    return at.distance() > 1e-2 * Math.sqrt(tolerance.relative()) * frame.size(at);
  }

  /** The first-order residual as a multiple of the tolerance. */
  public double error(Estimate at) {
    if (!tolerance.isAbsolute()) {
      return Math.max(at.distance() / scale.entry(), imbalance(at)) / tolerance.relative();
    }
    double stationarity = frame.stationarity(at);
    magnification = stationarity > 0 ? at.stationarity() / stationarity : magnification;
    return (constrained ? frame.residual(at) : stationarity) / tolerance.absolute();
  }

  private double imbalance(Estimate at) {
    return Math.max(at.stationarity(), at.slack() / scale.size()) / scale.gradient();
  }

  /** The first-order test, by sizes measured at the point itself. */
  private boolean passes(Estimate at, double leniency) {
    if (tolerance.isAbsolute()) {
      return error(at) <= 1;
    }
    scale.measure(frame.objectiveAt(at));
    return isFeasible(at) && imbalance(at) <= leniency * tolerance.relative();
  }

  private Ruling confirm(Estimate at) {
    if (tolerance.isAbsolute() || challenge.hasPolished(at)) {
      return new Ruling.End(Ending.CONVERGED, at);
    } else if (!frame.fits(at, Occasion.VERDICT)) {
      return new Ruling.End(Ending.MISFIT, at);
    } else if (tolerance.given()) {
      return new Ruling.End(Ending.CONVERGED, at);
    }
    Ruling ruling = challenge.of(at, history.reviews());
    ceiling = constrained && ruling instanceof Ruling.Move ? at.stationarity() / 100 : ceiling;
    return ruling;
  }

  private boolean hasRunAway(Estimate at) {
    if (scale.size() != grownAtSize) {
      grownAtSize = scale.size();
      growth = history.growth(frame.point(at.x()));
    }
    return History.hasRunAway(at, scale, growth, history.fall(at));
  }

  /** Far out, the constraints must hold to rounding. */
  private boolean isFeasibleFarOut(Estimate at) {
    double rounding = 1e3 * NativeArrays.epsilon(at.x().dataType()) * Vectors.length(at.x());
    return history.fall(at) > 0 && at.distance() <= rounding;
  }
}
