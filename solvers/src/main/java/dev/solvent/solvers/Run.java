package dev.solvent.solvers;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One call of solve: its starts, its budget and its listeners. */
final class Run {
  final Problem problem;
  final Settings settings;
  private final NDManager manager;
  private final long began = System.nanoTime();
  private final List<NDList> path = new ArrayList<>();
  private long iterations;
  private long iterationsBeforeStart;
  private long evaluations;
  private long lastReported = -1;

  Run(Problem problem, Settings settings, NDManager manager) {
    this.problem = problem;
    this.settings = settings;
    this.manager = manager;
  }

  Result solve() {
    Cost plain = Cost.of(problem);
    Cost counted =
        plain.with(
            x -> {
              evaluations++;
              return plain.function().apply(x);
            });
    Cost cost = settings.derivativeFree ? counted.withoutDerivatives() : counted;
    try (Workspace workspace = Workspace.temporary(manager);
        TorchAutograd paused = TorchAutograd.paused()) {
      Outcome best =
          problem.start == null
              ? fromRandomStart(cost, settings.seed, workspace)
              : fromGivenStart(cost, Starts.first(problem, 0, workspace.manager()));
      int first = problem.start == null || settings.starts == 1 ? 1 : 0;
      for (int i = first;
          i < settings.starts && best.status() != Status.UNBOUNDED && cutOff() == null;
          i++) {
        Outcome next = fromRandomStart(cost, settings.seed + i, workspace);
        best = next.isBetterThan(best) ? next : best;
        workspace.keepOnly(best.tensors());
      }
      return new Result(best, problem.manifold, this, manager);
    }
  }

  /** Why the present start must end now, or null. */
  @Nullable Status mustStop() {
    Status cutOff = cutOff();
    return cutOff == null && iterations - iterationsBeforeStart >= settings.maxIterations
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

  private Outcome fromGivenStart(Cost cost, Tensor start) {
    Outcome outcome = from(cost, start);
    // A start that is stationary already has had its own check.
    if (outcome.status() != Status.CONVERGED
        || iterations == 0
        || mustStop() != null
        || !Starts.keptAZero(problem.manifold, start, outcome.x())) {
      return outcome;
    }
    Outcome nudged = from(cost, Starts.nudged(problem.manifold, outcome.x()));
    return nudged.isBetterThan(outcome) ? nudged : outcome;
  }

  private Outcome fromRandomStart(Cost cost, long seed, Workspace workspace) {
    Outcome outcome = from(cost, Starts.draw(problem, seed, workspace.manager()));
    for (long another : Starts.redraws(seed)) {
      if (Double.isNaN(outcome.value())) {
        outcome = from(cost, Starts.draw(problem, another, workspace.manager()));
      }
    }
    return outcome;
  }

  private Outcome from(Cost cost, Tensor start) {
    iterationsBeforeStart = iterations;
    if (!problem.constraints.isEmpty()) {
      return ConstrainedSearch.solve(
          this,
          cost,
          Objects.requireNonNullElse(
              settings.constrainedMethod, () -> new AugmentedLagrangian(settings.penaltyGrowth)),
          start);
    }
    return Descent.toTolerance(this, cost, start);
  }
}
