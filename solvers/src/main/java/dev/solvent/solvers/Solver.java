package dev.solvent.solvers;

import ai.djl.ndarray.NDManager;
import dev.solvent.solvers.internal.search.Settings;
import java.time.Duration;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A method and its stopping rules, from {@link Solvers}. It is immutable, and may be shared. */
public final class Solver {
  private final Settings settings;

  Solver(Settings settings) {
    this.settings = settings;
  }

  /** Stops at this stationarity or, with extra constraints, at this KKT residual. */
  public Solver withTolerance(double absolute) {
    return changed(copy -> copy.absoluteTolerance = positive("The tolerance", absolute));
  }

  /**
   * Stops at this fraction of ‖∇f‖ + ‖∇²f‖ ‖x‖, measured at the point itself, which does not depend
   * on the units of f or x. The default is 1e-9 in float64 and 1e-5 in float32, and is then also
   * tested by a Newton step; a fraction that you give is taken at its word.
   */
  public Solver withRelativeTolerance(double fraction) {
    return changed(
        copy -> {
          copy.relativeTolerance = positive("The tolerance", fraction);
          copy.absoluteTolerance = Double.NaN;
        });
  }

  /** Limits the steps of each start. The default is 100,000. */
  public Solver withMaxIterations(long count) {
    if (count < 0) {
      throw new IllegalArgumentException("The iteration limit must not be negative, not " + count);
    }
    return changed(copy -> copy.maxIterations = count);
  }

  /** Limits the time of the whole solve. By default there is no limit. */
  public Solver withTimeLimit(Duration limit) {
    if (limit.isNegative()) {
      throw new IllegalArgumentException("The time limit must not be negative, not " + limit);
    }
    return changed(copy -> copy.timeLimit = limit);
  }

  /** Sets the seed of the random starts. The default is 0. */
  public Solver withSeed(long seed) {
    return changed(copy -> copy.seed = seed);
  }

  /**
   * Solves from this many random starts and keeps the best. A start of the problem's own is tried
   * as well, unless the count is 1, the default, when it is the only one.
   */
  public Solver withStarts(int count) {
    return changed(copy -> copy.starts = (int) positive("The number of starts", count));
  }

  /**
   * Checks the curvature at the end, and goes on downhill from a saddle. It costs extra products,
   * and is refused for a problem with extra constraints.
   */
  public Solver withSaddleEscape() {
    return changed(copy -> copy.escapeSaddles = true);
  }

  /** Minimises the dissolved function in flat space, as the papers do, with an adaptive β. */
  public Solver withoutPullBack() {
    return changed(copy -> copy.pullBack = false);
  }

  /** As {@link #withoutPullBack}, with the given first β instead of the estimate. */
  public Solver withBeta(double beta) {
    return withoutPullBack().changed(copy -> copy.beta = OptionalDouble.of(positive("β", beta)));
  }

  /**
   * Sets the factor by which the augmented Lagrangian method raises its penalty; the default is 3.
   * One near 1 takes many short rounds, which often finds a better local minimum when the
   * constraints leave only isolated points.
   */
  public Solver withPenaltyGrowth(double factor) {
    if (!(factor > 1 && Double.isFinite(factor))) {
      throw new IllegalArgumentException(
          "The penalty's growth must be above 1 and finite, not " + factor);
    }
    return changed(copy -> copy.penaltyGrowth = factor);
  }

  /** Adds a listener, which is called on the solving thread. */
  public Solver withListener(Consumer<Iteration> listener) {
    return changed(
        copy ->
            copy.listeners =
                Stream.concat(settings.listeners.stream(), Stream.of(listener)).toList());
  }

  /** Keeps a copy of every iterate, for {@link Result#path}. */
  public Solver withRecordedPath() {
    return changed(copy -> copy.recordPath = true);
  }

  /** Starts the clock of a solve that has several phases. Its results join the manager. */
  public Phases begin(NDManager manager) {
    return new Phases(settings, manager);
  }

  Settings settings() {
    return settings;
  }

  Solver changed(Consumer<Settings> change) {
    Settings copy = settings.clone();
    change.accept(copy);
    return new Solver(copy);
  }

  static double positive(String name, double value) {
    if (!(value > 0 && Double.isFinite(value))) {
      throw new IllegalArgumentException(name + " must be above 0 and finite, not " + value);
    }
    return value;
  }
}
