package dev.solvent.solvers.internal.loop;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Landscape;
import dev.solvent.solvers.internal.landscape.Noise;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.method.Method;
import dev.solvent.solvers.internal.method.Terrain;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.Judge;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Steps down one smooth function by a {@link Method}. */
public final class Descent implements Stepper {
  /**
   * How to descend.
   *
   * @param landscape makes the landscape of a function, given a point of the manifold
   */
  public record Way(Supplier<Method> method, BiFunction<Cost, Tensor, Landscape> landscape) {}

  private static final int PATIENCE = 200;

  private final Way way;
  private final Landscape landscape;
  private final Judge judge;
  private final Budget budget;
  private Method method;
  private boolean isFresh = true;
  private boolean metNotFinite;
  private long steps;
  private long lastProgress;
  private double bestValue = Double.POSITIVE_INFINITY;
  private double bestNorm = Double.POSITIVE_INFINITY;

  /** Prepares to descend from a point of the manifold. */
  public Descent(Way way, Cost cost, Tensor start, Judge judge, Budget budget) {
    this.way = way;
    this.judge = judge;
    this.budget = budget;
    landscape = way.landscape().apply(cost, start);
    method = way.method().get();
  }

  @Override
  public Estimate enter(Estimate at) {
    return afresh(at, landscape.entered(at.lagrangian()));
  }

  @Override
  public @Nullable Estimate step(Estimate from) {
    Iterate current = from.lagrangian();
    Iterate restart =
        current.gradientNorm() <= judge.target()
            ? landscape.review(current, Landscape.Event.STATIONARY_OFF_THE_MANIFOLD)
            : null;
    if (restart != null) {
      return afresh(from, restart);
    }
    Scale scale = judge.scale();
    Terrain terrain = new Terrain(landscape, scale, budget, judge::target);
    boolean hopeless = steps - lastProgress > PATIENCE + steps / 5;
    Iterate next = hopeless || current.gradientNorm() == 0 ? null : method.step(terrain, current);
    if (next == null) {
      budget.check();
      metNotFinite = terrain.metNotFinite();
      // First without the method's memory, and knowing the real rounding; then with whatever the
      // landscape can change.
      if (!isFresh && !hopeless) {
        scale.observe(Noise.at(landscape, current));
        return afresh(from, current);
      }
      restart = landscape.review(current, Landscape.Event.STUCK);
      return restart == null ? null : afresh(from, restart);
    }
    budget.countStep();
    isFresh = false;
    noteProgress(next, scale);
    if (scale.isStale(next)) {
      scale.measure(landscape.finished(next));
    }
    restart = landscape.review(next, Landscape.Event.STEPPED);
    return restart == null ? from.movedTo(next) : afresh(from, restart);
  }

  @Override
  public Ending failure() {
    return metNotFinite ? Ending.NOT_FINITE : Ending.STALLED;
  }

  @Override
  public @Nullable Estimate finished(Estimate at) {
    Iterate finished = landscape.finished(at.lagrangian());
    return finished == null ? null : at.movedTo(finished);
  }

  @Override
  public List<Tensor> state() {
    return Stream.concat(method.state().stream(), landscape.state().stream()).toList();
  }

  private Estimate afresh(Estimate from, Iterate at) {
    bestValue = at.value() == from.value() ? bestValue : Double.POSITIVE_INFINITY;
    method = way.method().get();
    isFresh = true;
    return from.movedTo(at);
  }

  private void noteProgress(Iterate at, Scale scale) {
    steps++;
    if (at.value() < bestValue - scale.noise(at.value()) || at.gradientNorm() < 0.9 * bestNorm) {
      bestValue = at.value();
      bestNorm = Math.min(bestNorm, at.gradientNorm());
      lastProgress = steps;
    }
  }
}
