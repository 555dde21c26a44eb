package dev.solvent.solvers;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Rescalable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One call of solve: its starts, its budget and its listeners. */
final class Run {
  private static final int MOST_RESCALES = 8;
  private static final double MISFIT = 30;
  private static final int RESCALE_PERIOD = 10;

  /** The user's problem or, while a start is being solved, the same in rescaled unknowns. */
  Problem problem;

  final Settings settings;
  private final NDManager manager;
  private final long began = System.nanoTime();
  private final List<NDList> path = new ArrayList<>();
  private long iterations;
  private long iterationsBeforeStart;
  private long evaluations;
  private long lastReported = -1;
  private long iterationsBeforeScale;
  private int rescalesLeft;
  private boolean needsRescaling;

  Run(Problem problem, Settings settings, NDManager manager) {
    this.problem = problem;
    this.settings = settings;
    this.manager = manager;
  }

  Result solve() {
    try (Workspace workspace = Workspace.temporary(manager);
        TorchAutograd paused = TorchAutograd.paused()) {
      Outcome best =
          problem.start == null
              ? fromRandomStart(settings.seed, workspace)
              : fromGivenStart(Starts.first(problem, 0, workspace.manager()));
      int first = problem.start == null || settings.starts == 1 ? 1 : 0;
      for (int i = first;
          i < settings.starts && best.status() != Status.UNBOUNDED && cutOff() == null;
          i++) {
        Outcome next = fromRandomStart(settings.seed + i, workspace);
        best = next.isBetterThan(best) ? next : best;
        workspace.keepOnly(best.tensors());
      }
      return new Result(best, problem.manifold, this, manager);
    }
  }

  /** Why the present start must end now, or null. */
  @Nullable Status mustStop() {
    Status cutOff = cutOff();
    return cutOff == null
            && (needsRescaling || iterations - iterationsBeforeStart >= settings.maxIterations)
        ? Status.ITERATION_LIMIT
        : cutOff;
  }

  /** Why even a step that is under way should end now, or null. */
  @Nullable Status cutOff() {
    if (Thread.currentThread().isInterrupted()) {
      return Status.INTERRUPTED;
    }
    return Duration.ofNanos(System.nanoTime() - began).compareTo(settings.timeLimit) >= 0
        ? Status.TIME_LIMIT
        : null;
  }

  /** A random point that differs from step to step, in the current workspace. */
  Tensor anotherStart(int index, Tensor like) {
    return Starts.draw(
        problem, 2 * (settings.seed + iterations) + index, Workspace.managerFor(like.array()));
  }

  void countStep() {
    iterations++;
  }

  void report(Tensor x, double value, double stationarity) {
    if (lastReported == iterations) {
      return;
    }
    lastReported = iterations;
    // A wrong scale shows at once. Later growth is more likely a valley, which rescaling would
    // follow.
    needsRescaling |=
        iterations % RESCALE_PERIOD == 0
            && iterations - iterationsBeforeScale < 4 * RESCALE_PERIOD
            && rescaledFor(x, 10 * MISFIT) != null;
    if (settings.recordPath) {
      path.add(copies(problem.manifold.lift(x), manager));
    }
    settings.listeners.forEach(
        listener -> listener.accept(new Iteration(iterations, value, stationarity, seconds())));
  }

  /** The tolerance as a fraction of the gradient's scale, if the user gave no absolute one. */
  double relativeTolerance(Tensor like, double inFloat64) {
    if (!Double.isNaN(settings.relativeTolerance)) {
      return settings.relativeTolerance;
    }
    double usual = settings.derivativeFree ? Math.max(inFloat64, 1e-6) : inFloat64;
    return like.dataType() == DataType.FLOAT32 ? Math.pow(usual, 5.0 / 9) : usual;
  }

  long iterations() {
    return iterations;
  }

  long evaluations() {
    return evaluations;
  }

  double seconds() {
    return (System.nanoTime() - began) / 1e9;
  }

  List<NDList> path() {
    return List.copyOf(path);
  }

  static NDList copies(List<Tensor> tensors, NDManager manager) {
    return new NDList(
        tensors.stream().map(tensor -> NativeArrays.copy(tensor.array(), manager)).toList());
  }

  private Outcome fromGivenStart(Tensor start) {
    Outcome outcome = from(start);
    if (outcome.status() != Status.CONVERGED
        || mustStop() != null
        || !Starts.keptAZero(problem.manifold, start, outcome.x())) {
      return outcome;
    }
    Tensor nearby = Starts.nudged(problem.manifold, outcome.x());
    // A stationary start has had its curvature checked, and if it is the answer takes no steps.
    if (iterations == 0
        && !(problem.constraints.isEmpty() && cost().value(nearby) < outcome.value())) {
      return outcome;
    }
    Outcome nudged = from(nearby);
    return nudged.isBetterThan(outcome) ? nudged : outcome;
  }

  private Outcome fromRandomStart(long seed, Workspace workspace) {
    Outcome outcome = from(Starts.draw(problem, seed, workspace.manager()));
    for (long another : Starts.redraws(seed)) {
      if (Double.isNaN(outcome.value())) {
        outcome = from(Starts.draw(problem, another, workspace.manager()));
      }
    }
    return outcome;
  }

  /**
   * Solves, and goes on in other unknowns whenever the manifold finds the point too large or small
   * for its own.
   */
  private Outcome from(Tensor start) {
    iterationsBeforeStart = iterations;
    Problem own = problem;
    // A preconditioner is written for the manifold's own unknowns.
    rescalesLeft = own.preconditioner == null ? MOST_RESCALES : 0;
    Tensor x = start;
    while (true) {
      Manifold rescaled = rescaledFor(x, MISFIT);
      if (rescaled != null) {
        x = moveTo(own.on(rescaled), x);
      }
      rescalesLeft -= rescaled != null || needsRescaling ? 1 : 0;
      needsRescaling = false;
      iterationsBeforeScale = iterations;
      Outcome outcome = descend(x);
      x = outcome.x();
      if (!needsRescaling
          && (mustStop() != null
              || outcome.status() == Status.UNBOUNDED
              || rescaledFor(x, MISFIT) == null)) {
        return problem == own ? outcome : outcome.at(moveTo(own, x));
      }
    }
  }

  private @Nullable Manifold rescaledFor(Tensor x, double factor) {
    return rescalesLeft > 0 ? Rescalable.rescale(problem.manifold, x, factor) : null;
  }

  private Tensor moveTo(Problem other, Tensor x) {
    List<Tensor> parts = problem.manifold.lift(x);
    problem = other;
    return other.manifold.unlift(parts);
  }

  private Outcome descend(Tensor start) {
    if (problem.constraints.isEmpty()) {
      return Descent.toTolerance(this, cost(), start);
    }
    return ConstrainedSearch.solve(
        this,
        cost(),
        Objects.requireNonNullElse(
            settings.constrainedMethod, () -> new AugmentedLagrangian(settings.penaltyGrowth)),
        start);
  }

  private Cost cost() {
    Cost plain = Cost.of(problem);
    Cost counted =
        plain.with(
            x -> {
              evaluations++;
              return plain.function().apply(x);
            });
    return settings.derivativeFree ? counted.withoutDerivatives() : counted;
  }
}
