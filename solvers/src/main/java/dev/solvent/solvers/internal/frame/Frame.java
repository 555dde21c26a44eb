package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Chart;
import dev.solvent.manifolds.internal.Separable;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.sparse.L1Term;
import dev.solvent.solvers.internal.sparse.Penalized;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A task in coordinates z that suit one neighbourhood: the manifold's chart there, a unit for each
 * unknown, and one for each constraint. Methods and the verdict work in z alone. A frame never
 * changes; when it no longer {@link #fits}, the search makes another.
 */
public final class Frame {
  /** Why the fit is checked, which decides how closely. */
  public enum Occasion {
    /** Nothing is known yet but the start. */
    START,
    /** All seems well. */
    ROUTINE,
    /** The method is stuck or slow, so that even a modest gain is worth a new frame. */
    TROUBLE,
    /** The point seems stationary, which may be because a unit is too small to show a slope. */
    VERDICT
  }

  private final Task task;
  private final Units known;
  private final Chart chart;
  private final @Nullable Tensor units;
  private final Cost cost;
  private final ExtraConstraints constraints;
  private final Tensor origin;
  private final double leastSize;

  /** Makes a frame, in the current workspace, for a point of the task's manifold. */
  public Frame(Task task, Units known, Tensor x) {
    this.task = task;
    this.known = known;
    // A preconditioner is written for the manifold's own unknowns.
    chart =
        task.preconditioner() == null
            ? Chart.at(task.manifold(), x)
            : Chart.own(task.manifold(), x);
    Tensor chosen = known.chosen();
    units = chosen == null ? null : chosen.mul(1);
    known.see(magnitudes(chart.origin()));
    origin = scaled(chart.origin());
    leastSize = 1e-3 * Math.min(1, Vectors.sizeOf(scaled(known.seen())));
    Manifold domain = units == null ? chart.domain() : new Scaled(chart.domain(), units);
    cost = task.costOn(domain, preconditioner(task, units));
    constraints =
        new ExtraConstraints(task.constraints(), domain, origin, Vectors.sizeOf(origin, leastSize));
  }

  /** The objective as a function of z. */
  public Cost cost() {
    return cost;
  }

  /**
   * The objective with its L1 term, if it has one, where that is smooth: on the face of a point.
   */
  public Cost smoothPieceAt(Tensor z) {
    L1Term l1 = task.l1();
    return l1 == null ? cost : l1.onFaceOf(z, cost);
  }

  /** Whether the objective has an L1 term, which {@link #cost} leaves out. */
  public boolean hasCorners() {
    return task.l1() != null;
  }

  /** The extra constraints as a function of z. There may be none. */
  public ExtraConstraints constraints() {
    return constraints;
  }

  /** The coordinates of the point that the frame was made for. */
  public Tensor origin() {
    return origin;
  }

  /** A random point of the task's manifold, with its free entries brought to the sizes seen. */
  public Tensor typical(Tensor random) {
    if (units == null) {
      return random;
    }
    Tensor isFree = Separable.pool(chart.domain(), random).eq(random);
    return Tensor.where(isFree, random.mul(units.minimum(known.seen())), random);
  }

  /** The length below which z counts as the origin: a thousandth of what has been seen. */
  public double leastSize() {
    return leastSize;
  }

  /** A length typical of an estimate's point. */
  public double size(Estimate at) {
    return Vectors.sizeOf(at.x(), leastSize);
  }

  /**
   * The size of each entry of z, which near zero is the size that it once had, or a typical one.
   */
  public Tensor sizes(Tensor z, double typical) {
    return z.abs().add(scaled(known.seen()).minimum(typical));
  }

  /** f + λ·k. */
  public Cost lagrangian(Tensor multipliers) {
    return task.isConstrained()
        ? cost.with(z -> cost.function().apply(z).add(constraints.at(z).dot(multipliers)))
        : cost;
  }

  /** f + ‖clamp(λ + ρk)‖² / 2ρ, less the constant ‖λ‖² / 2ρ, which would cost digits. */
  public Cost augmented(Tensor multipliers, double penalty, UnaryOperator<Tensor> clamp) {
    return cost.with(
        z -> {
          Tensor next = clamp.apply(multipliers.addScaled(constraints.at(z), penalty));
          return cost.function()
              .apply(z)
              .addScaled(next.sub(multipliers).dot(next.add(multipliers)), 0.5 / penalty);
        });
  }

  /** The estimate at the frame's own point, with multipliers in the user's units, or none. */
  public @Nullable Estimate first(List<Tensor> multipliers) {
    return estimate(origin, constraints.scaledMultipliers(multipliers));
  }

  /** Evaluates a point, pulled back onto the manifold; null if anything is not finite there. */
  public @Nullable Estimate estimate(Tensor z, Tensor multipliers) {
    L1Term l1 = task.l1();
    Iterate at =
        (l1 == null ? new PulledBack(lagrangian(multipliers)) : new Penalized(cost, l1)).at(z);
    if (at == null) {
      return null;
    } else if (!task.isConstrained()) {
      return new Estimate(at.value(), at, multipliers, multipliers, 0, 0);
    }
    Tensor k = constraints.at(at.x());
    return new Estimate(
        cost.value(at.x()),
        at,
        multipliers,
        k,
        Vectors.largest(constraints.clamp(k)),
        Vectors.length(multipliers.mul(k).mul(constraints.isInequality())));
  }

  /** The objective's own value and gradient at an estimate. */
  public @Nullable Iterate objectiveAt(Estimate at) {
    return task.isConstrained() ? cost.flatAt(at.x()) : at.lagrangian();
  }

  /** The point of the task's manifold that z stands for. */
  public Tensor point(Tensor z) {
    return chart.point().apply(unscaled(z));
  }

  /** A point of the task's manifold with each entry in its unit. */
  public Tensor scaled(Tensor x) {
    return units == null ? x : x.div(units);
  }

  /** The norm of the Riemannian gradient by the manifold's own unknowns. */
  public double stationarity(Estimate at) {
    Tensor gradient = scaled(at.lagrangian().gradient());
    if (chart.domain().equals(task.manifold())) {
      return units == null ? at.stationarity() : Vectors.length(gradient);
    }
    return Vectors.length(
        task.manifold()
            .tangentProjection(point(at.x()))
            .apply(chart.gradient().apply(unscaled(at.x()), gradient)));
  }

  /** The joint norm of stationarity, violations and complementarity, all in the user's units. */
  public double residual(Estimate at) {
    double others =
        task.isConstrained()
            ? Math.hypot(Vectors.length(constraints.violations(at)), at.slack())
            : 0;
    return Math.hypot(stationarity(at), others);
  }

  /** Whether the manifold's chart still suits the point. It costs no evaluation. */
  public boolean suits(Estimate at) {
    return chart.suits().test(unscaled(at.x()));
  }

  /** Whether the units of the constraints still suit the point. */
  public boolean constraintsFit(Estimate at) {
    return constraints.fit(at, size(at));
  }

  /** Whether chart and units all suit the estimate. If not, the next frame will do better. */
  public boolean fits(Estimate at, Occasion occasion) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      if (!suits(at)) {
        return false;
      }
      known.see(magnitudes(unscaled(at.x())));
      Tensor better =
          Separable.separates(chart.domain())
              ? Equilibration.better(this, at, scaled(known.seen()), occasion)
              : null;
      if (better != null) {
        known.choose(unscaled(better));
        return false;
      }
      return occasion == Occasion.START || constraintsFit(at);
    }
  }

  /** Notes that the entries of z may well have these sizes. */
  void expect(Tensor sizes) {
    known.see(unscaled(sizes));
  }

  /** The root of the mean square over each group of entries that share a unit. */
  Tensor magnitudes(Tensor entries) {
    Tensor wide = entries.toType(DataType.FLOAT64);
    return Separable.pool(chart.domain(), wide.square()).sqrt().toType(entries.dataType());
  }

  private Tensor unscaled(Tensor z) {
    return units == null ? z : z.mul(units);
  }

  private static @Nullable Preconditioner preconditioner(Task task, @Nullable Tensor units) {
    Preconditioner own = task.preconditioner();
    if (own == null || units == null) {
      return own;
    }
    return z -> {
      DoubleFunction<UnaryOperator<Tensor>> here = own.at(z.mul(units));
      return damping -> {
        UnaryOperator<Tensor> inverse = here.apply(damping);
        return v -> inverse.apply(v.div(units)).div(units);
      };
    };
  }
}
