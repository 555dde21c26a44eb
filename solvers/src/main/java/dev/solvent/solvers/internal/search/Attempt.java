package dev.solvent.solvers.internal.search;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.constrained.Rounds;
import dev.solvent.solvers.internal.constrained.Setting;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.frame.ExtraConstraints;
import dev.solvent.solvers.internal.frame.Frame;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.frame.Units;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import dev.solvent.solvers.internal.landscape.Scale;
import dev.solvent.solvers.internal.loop.Budget;
import dev.solvent.solvers.internal.loop.Descent;
import dev.solvent.solvers.internal.loop.Loop;
import dev.solvent.solvers.internal.loop.Stepper;
import dev.solvent.solvers.internal.sparse.L1Term;
import dev.solvent.solvers.internal.vectors.Vectors;
import dev.solvent.solvers.internal.verdict.Ending;
import dev.solvent.solvers.internal.verdict.History;
import dev.solvent.solvers.internal.verdict.Ruling;
import dev.solvent.solvers.internal.verdict.Tolerance;
import dev.solvent.solvers.internal.verdict.Verdict;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows one start to its end, leg by leg. A leg is one run of the loop, in one frame and by one
 * solver, and how it ended decides the next.
 */
final class Attempt {
  private static final Logger LOG = LoggerFactory.getLogger(Attempt.class);
  private static final int MOST_FRAMES = 200;
  private static final int MOST_TRAPS = 3;
  private static final double FIRMER = 30;

  /** Where a leg begins: a point of the manifold, with the user's multipliers or none. */
  private record Start(Tensor x, List<Tensor> multipliers) {
    static Start at(Tensor x) {
      return new Start(x, List.of());
    }
  }

  private final Search search;
  private final Task task;
  private final Budget budget;
  private final Tensor origin;
  private final History history;
  private final Units units;
  private final long deadline;
  private List<Stage> stages = List.of();
  private int stage;
  private long stepsBefore;
  private long evaluationsBefore;
  private int frames;
  private int traps;

  /** Where the method was last trapped, or null. */
  private @Nullable Outcome trap;

  /** Lives in the current workspace, and is overdue after {@code allowance} steps. */
  Attempt(Search search, Task task, Tensor origin, History history, long allowance) {
    this.search = search;
    this.task = task;
    this.origin = origin;
    this.history = history;
    budget = search.budget();
    units = new Units(origin);
    deadline = budget.iterations() + Math.min(allowance, Long.MAX_VALUE - budget.iterations());
    beginTurn();
  }

  /** Runs until the verdict is final, or nothing is left to try. */
  Outcome run() {
    return run(List.of());
  }

  /** The same, from estimates of the multipliers. */
  Outcome run(List<Tensor> multipliers) {
    try (Workspace legs = Workspace.temporary(Workspace.managerFor(origin.array()))) {
      Outcome outcome = Outcome.notFinite(origin);
      Start start = new Start(origin, multipliers);
      while (true) {
        Frame frame = frameAt(start.x());
        Estimate first = frame.first(start.multipliers());
        if (first == null) {
          return outcome.endedBy(Ending.NOT_FINITE).exportedFrom(legs);
        }
        stages = stages.isEmpty() ? plan(first) : stages;
        Verdict verdict = verdict(frame, first);
        Ruling.End end = leg(frame, verdict, first);
        outcome = Outcome.of(frame, end);
        LOG.debug(
            "{} by solver {} at value {} and violation {}, after {}",
            outcome.ending(),
            stage + 1,
            outcome.value(),
            outcome.violation(),
            budget);
        if (outcome.ending() == Ending.TRAPPED) {
          trap = outcome.exportedFrom(legs);
          if (history.feasible() == null || traps > 0) {
            outcome = new Restoration(search, this, frame).from(outcome);
          }
        }
        // A weak penalty can let the method out of a good valley, and back in at a worse point.
        boolean climbed =
            outcome.ending().isConverged() && traps < MOST_TRAPS && verdict.hasClimbed(end.at());
        start =
            next(climbed ? outcome.endedBy(Ending.ESCAPED) : outcome, verdict.isViolated(end.at()));
        if (start == null) {
          return outcome.exportedFrom(legs);
        }
        Ending limit = budget.exhausted();
        if (limit != null) {
          return outcome.endedBy(limit).exportedFrom(legs);
        }
        legs.keepOnly(Stream.concat(Stream.of(start.x()), outcome.tensors().stream()).toList());
      }
    }
  }

  /** A frame at a point, in the units that this attempt has found. */
  Frame frameAt(Tensor x) {
    return new Frame(task, units, x);
  }

  /** A verdict in such a frame. */
  Verdict verdict(Frame frame, Estimate first) {
    double usual = task.isConstrained() ? stages.get(0).constrained().get().usualTolerance() : 1e-9;
    Settings settings = search.settings();
    // The user's tolerance is for the user's problem, and not for the search for a feasible point.
    boolean own = task.equals(search.task());
    return new Verdict(
        frame,
        first,
        Tolerance.of(
            own ? settings.absoluteTolerance : Double.NaN,
            own ? settings.relativeTolerance : Double.NaN,
            task.derivatives() == 0 ? Math.max(usual, 1e-6) : usual,
            origin.dataType()),
        history,
        frames == 0);
  }

  History history() {
    return history;
  }

  private List<Stage> plan(Estimate first) {
    L1Term l1 = task.l1();
    Preconditioner preconditioner = task.preconditioner();
    if (search.settings().automatic && preconditioner != null && preconditioner.isGaussNewton()) {
      return Stage.leastSquares(search.settings());
    }
    return l1 == null
        ? Stage.plan(search.settings(), origin.size(), first.k().size())
        : Stage.proximal(l1);
  }

  private Ruling.End leg(Frame frame, Verdict verdict, Estimate first) {
    Stage solver = stages.get(stage);
    Loop loop = new Loop(frame, budget, search.reporter(), this::isOverdue);
    Stepper stepper =
        first.k().size() > 0
            ? new Rounds(
                new Setting(loop, verdict, solver.way(), firmness(frame, verdict.scale(), first)),
                solver.constrained().get())
            : new Descent(solver.way(), frame.cost(), first.x(), verdict, budget);
    return loop.run(stepper, verdict, first);
  }

  /** A penalty is firm enough only if it makes the last trap worse than the point at hand. */
  private double firmness(Frame frame, Scale scale, Estimate first) {
    double least = Math.pow(FIRMER, traps);
    if (trap == null) {
      return least;
    }
    ExtraConstraints constraints = frame.constraints();
    double violation =
        Vectors.length(constraints.clamp(constraints.of(task.manifold().lift(trap.x()))));
    // With twice the penalty at which they would tie, in units of the usual first one.
    double gain = first.value() - trap.value();
    double needed = 4 * gain / (violation * violation) * scale.size() / scale.gradient();
    return needed > least && Double.isFinite(needed) ? needed : least;
  }

  private boolean isOverdue() {
    return budget.iterations() >= deadline
        || stages
            .get(stage)
            .isOverdue(budget.iterations() - stepsBefore, budget.evaluations() - evaluationsBefore);
  }

  private void beginTurn() {
    stepsBefore = budget.iterations();
    evaluationsBefore = budget.evaluations();
  }

  /** The one policy: where to go on after an ending, or null to accept it. */
  private @Nullable Start next(Outcome outcome, boolean strayed) {
    Start here = new Start(outcome.x(), outcome.multipliers());
    return switch (outcome.ending()) {
      case MISFIT -> ++frames < MOST_FRAMES ? here : null;
      case STALLED, UNSETTLED, NOT_FINITE, OVERDUE -> {
        if (!handOver()) {
          yield null;
        }
        yield stages.get(stage).isNewton() && strayed ? safe(origin) : here;
      }
      case RESTORED -> tryFirmer() ? Start.at(outcome.x()) : null;
      case TRAPPED -> tryFirmer() ? safe(outcome.x()) : null;
      case ESCAPED -> tryFirmer() ? safe(origin) : null;
      default -> null;
    };
  }

  /** The lowest feasible point so far, if there is one. */
  private Start safe(Tensor otherwise) {
    return Start.at(Objects.requireNonNullElse(history.feasible(), otherwise));
  }

  private boolean tryFirmer() {
    if (traps == MOST_TRAPS) {
      return handOver();
    }
    traps++;
    beginTurn();
    return true;
  }

  private boolean handOver() {
    if (stage + 1 == stages.size() || budget.iterations() >= deadline) {
      return false;
    }
    stage++;
    beginTurn();
    traps = 0;
    trap = null;
    return true;
  }
}
