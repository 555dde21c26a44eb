package dev.solvent.solvers.internal.verdict;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Noise;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.method.LineSearch;
import dev.solvent.solvers.internal.method.Terrain;
import dev.solvent.solvers.internal.vectors.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * Tries to refute a point that looks stationary. A small gradient proves little, since its scale is
 * set by the stiffest direction. So the point stands only if {@link NewtonStep} is short beside
 * each unknown, or leads nowhere lower. A lower point settles the matter, and the solve goes on.
 */
final class Challenge {
  /** Up to this many unknowns, Newton's system is solved in full. */
  private static final int SMALL = 32;

  private static final int MOST_PRODUCTS = 1000;

  /** How many doubts in a row may neither lower the value nor halve the predicted decrease. */
  private static final int PATIENCE = 8;

  private final Frame frame;
  private final Scale scale;
  private final Tolerance tolerance;
  private long leastProducts = 3;
  private int fruitless;
  private double leastDecrease = Double.POSITIVE_INFINITY;
  private double lowestValue = Double.POSITIVE_INFINITY;
  private @Nullable Estimate polished;

  Challenge(Frame frame, Scale scale, Tolerance tolerance) {
    this.frame = frame;
    this.scale = scale;
    this.tolerance = tolerance;
  }

  /** Whether this is the end of a last, short step from a point that already stood. */
  boolean hasPolished(Estimate at) {
    return polished != null && at.x().equals(polished.x());
  }

  /**
   * Spends a small share of the steps that led here, and more after each doubt, or where the
   * gradient alone leaves room for the value to lose its sixth digit.
   */
  Ruling of(Estimate at, long steps) {
    boolean suspect = at.stationarity() * scale.size() > 1e-6 * Math.abs(at.value());
    NewtonStep newton =
        NewtonStep.at(frame, at, scale, products(at, suspect ? 16 + steps / 8 : steps / 25));
    if (newton == null) {
      return new Ruling.End(Ending.UNSETTLED, at);
    } else if (newton.model().decrease() <= worthless(at, newton)) {
      return new Ruling.End(Ending.CONVERGED, at);
    }
    return isShort(at, newton.model().step())
        ? polish(at, newton)
        : follow(at, newton, Ending.CONVERGED);
  }

  /** For a point short of the tolerance, where only a short step is evidence of a solution. */
  Ruling ofStalled(Estimate at, Ending reason) {
    NewtonStep newton = NewtonStep.at(frame, at, scale, products(at, MOST_PRODUCTS));
    if (newton == null) {
      return new Ruling.End(reason, at);
    }
    return isShort(at, newton.model().step()) && newton.model().decrease() > 0
        ? new Ruling.End(Ending.CONVERGED, at)
        : follow(at, newton, reason);
  }

  private long products(Estimate at, long wanted) {
    long unknowns = at.x().size();
    return unknowns <= SMALL
        ? 3 * unknowns
        : Math.min(Math.max(leastProducts, wanted), Math.min(2 * unknowns, MOST_PRODUCTS));
  }

  /** Takes the step for its last digits, if it brings any. */
  private Ruling polish(Estimate at, NewtonStep newton) {
    Iterate next = terrain(newton).trial(newton.from(), newton.model().step(), 1);
    polished =
        next != null && next.value() < newton.from().value() + scale.noise(at.value())
            ? newton.arrival(frame, at, next)
            : null;
    return polished != null && polished.stationarity() <= tolerance.relative() * scale.gradient()
        ? new Ruling.Move(polished)
        : new Ruling.End(Ending.CONVERGED, at);
  }

  /**
   * Looks for a lower point along the step. Slopes count as well as values, which a large constant
   * in f would blur.
   */
  private Ruling follow(Estimate at, NewtonStep newton, Ending ifNone) {
    leastProducts = Math.min(4 * leastProducts, MOST_PRODUCTS);
    Terrain terrain = terrain(newton);
    Iterate from = newton.from();
    Tensor step = newton.model().step();
    Noise noise = Noise.at(terrain.landscape(), from);
    scale.observe(noise);
    LineSearch.Step found =
        -Vectors.dot(from.gradient(), step) > Vectors.dot(noise.gradient(), step.abs())
            ? LineSearch.wolfe(terrain, from, step, 1, 0.5)
            : null;
    frame.cost().meter().check();
    if (found == null
        || (isShort(at, step.mul(found.length()))
            && from.value() - found.to().value()
                <= scale.noise(at.value()) + worthless(at, newton))) {
      return new Ruling.End(ifNone, at);
    }
    boolean fruitful =
        at.value() < lowestValue - scale.noise(at.value())
            || newton.model().decrease() < leastDecrease / 2;
    fruitless = fruitful ? 0 : fruitless + 1;
    lowestValue = Math.min(lowestValue, at.value());
    leastDecrease = Math.min(leastDecrease, newton.model().decrease());
    Estimate next = fruitless > PATIENCE ? null : newton.arrival(frame, at, found.to());
    return next == null ? new Ruling.End(Ending.UNSETTLED, at) : new Ruling.Move(next);
  }

  private boolean isShort(Estimate at, Tensor step) {
    Tensor allowed = frame.sizes(at.x(), scale.entry()).mul(tolerance.accuracy());
    return Vectors.length(step.abs().gt(allowed)) == 0;
  }

  /**
   * A decrease that the last digits of the point could bring about, or the violation that the
   * tolerance allows. It does not depend on the value, which may hold any constant.
   */
  private double worthless(Estimate at, NewtonStep newton) {
    double epsilon = NativeArrays.epsilon(at.x().dataType());
    return 16 * epsilon * Vectors.dot(newton.from().euclidean().abs(), at.x().abs())
        + Math.pow(100 * epsilon, 2) * scale.gradient() * scale.size()
        + tolerance.relative() * at.multipliers().abs().sum().toDouble() * scale.entry();
  }

  private Terrain terrain(NewtonStep newton) {
    return new Terrain(new PulledBack(newton.merit()), scale, frame.cost().meter(), () -> 0);
  }
}
