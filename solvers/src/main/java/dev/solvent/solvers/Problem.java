package dev.solvent.solvers;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.frame.Task;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.landscape.UserObjective;
import dev.solvent.solvers.internal.search.Settings;
import dev.solvent.solvers.internal.search.Starts;
import dev.solvent.solvers.internal.sparse.L1Term;
import dev.solvent.solvers.internal.squares.SumOfSquares;
import dev.solvent.solvers.internal.verdict.LowestCurvature;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A function to minimise on a manifold, perhaps under further constraints. Instances are immutable:
 * each method that adds something returns a new problem.
 */
public final class Problem {
  private final Manifold manifold;
  private final UserObjective objective;
  private final @Nullable Preconditioner preconditioner;
  private final List<Task.Constraint> constraints;
  private final @Nullable L1Term l1;
  private final @Nullable NDList start;

  private Problem(
      Manifold manifold,
      UserObjective objective,
      @Nullable Preconditioner preconditioner,
      List<Task.Constraint> constraints,
      @Nullable L1Term l1,
      @Nullable NDList start) {
    if (l1 != null && !constraints.isEmpty()) {
      throw new IllegalStateException(
          "A problem cannot have both an L1 penalty and extra constraints");
    }
    this.manifold = requireNonNull(manifold, "manifold");
    this.objective = objective;
    this.preconditioner = preconditioner;
    this.constraints = constraints;
    this.l1 = l1;
    this.start = start;
  }

  /** Minimises a function of a point. */
  public static Problem minimize(Objective objective, Manifold manifold) {
    return minimizeJointly(ofOnePart(objective), manifold);
  }

  /** Minimises a function of the parts of a point of a product manifold. */
  public static Problem minimizeJointly(
      Function<List<Tensor>, Tensor> objective, Manifold manifold) {
    return new Problem(
        manifold, new UserObjective(objective, null, null), null, List.of(), null, null);
  }

  /**
   * Minimises the sum of the squares of some residuals, with no factor ½. The default solver then
   * uses {@link Solvers#levenbergMarquardt}, unless its linear systems would cost too much.
   */
  public static Problem leastSquares(Manifold manifold, Residuals... residuals) {
    if (residuals.length == 0) {
      throw new IllegalArgumentException("leastSquares needs some residuals");
    }
    SumOfSquares sum =
        new SumOfSquares(manifold, Stream.of(residuals).map(Residuals::term).toList());
    return new Problem(manifold, new UserObjective(sum, null, null), null, List.of(), null, null);
  }

  /**
   * Starts from a point, with an array for each part, instead of a random one. It is moved onto the
   * manifold first, and not changed. It has the form that the objective sees, which for a lift such
   * as the simplex is {@link Manifold#lift} of a point. A float32 start makes the whole solve
   * float32.
   */
  public Problem startingAt(NDArray... parts) {
    if (parts.length == 0) {
      throw new IllegalArgumentException("startingAt needs an array");
    }
    return new Problem(manifold, objective, preconditioner, constraints, l1, new NDList(parts));
  }

  /** Starts from the parts of a point, such as {@link Result#parts} of an earlier solve. */
  public Problem startingAt(NDList parts) {
    return startingAt(parts.toArray(NDArray[]::new));
  }

  /**
   * Uses your own Euclidean gradient instead of the tape's. Both it and the objective may then be
   * plain Java, through {@link Tensor#toDoubles} and {@link Tensor#constant(double[], long...)}. It
   * is for a point of one part.
   */
  public Problem withGradient(UnaryOperator<Tensor> gradient) {
    return new Problem(
        manifold,
        new UserObjective(objective.value(), gradient, objective.hessian()),
        preconditioner,
        constraints,
        l1,
        start);
  }

  /**
   * Uses your own Euclidean Hessian-vector product, a function of the point and the vector. With a
   * gradient of your own and no such product, differences of that gradient stand in for it.
   */
  public Problem withHessian(BinaryOperator<Tensor> product) {
    return new Problem(
        manifold,
        new UserObjective(objective.value(), objective.gradient(), product),
        preconditioner,
        constraints,
        l1,
        start);
  }

  /**
   * Uses a positive definite approximation of the inverse Hessian, as {@code x -> v -> result}, so
   * that the work for a point is done once. All are in {@link Manifold#shape}. {@link Solvers} says
   * which solvers apply it.
   */
  public Problem withPreconditioner(Function<Tensor, UnaryOperator<Tensor>> inverse) {
    return new Problem(manifold, objective, Preconditioner.of(inverse), constraints, l1, start);
  }

  /**
   * Adds weight · ‖x‖₁ to the objective, in place of any earlier such term, so that the solution
   * has exact zeros. The manifold must be a sphere, an oblique or a Stiefel manifold, and the
   * solver {@link Solvers#automatic}, which then uses the manifold proximal gradient method.
   */
  public Problem withL1Penalty(double weight) {
    if (!(weight >= 0 && Double.isFinite(weight))) {
      throw new IllegalArgumentException(
          "The L1 penalty must be finite and not negative, not " + weight);
    }
    L1Term term = weight == 0 ? null : new L1Term(weight, manifold);
    return new Problem(manifold, objective, preconditioner, constraints, term, start);
  }

  /** Requires every element of a function to be zero. */
  public Problem equalToZero(UnaryOperator<Tensor> function) {
    return equalToZeroJointly(ofOnePart(function));
  }

  /** Requires every element of a function to be zero or more. */
  public Problem nonNegative(UnaryOperator<Tensor> function) {
    return nonNegativeJointly(ofOnePart(function));
  }

  /** Requires every element of a function to be at most a bound. */
  public Problem atMost(UnaryOperator<Tensor> function, double bound) {
    return bounded(function, bound, 1);
  }

  /**
   * Requires every element of a function to be at most its bound; the two broadcast. A bound of
   * infinity is no bound.
   */
  public Problem atMost(UnaryOperator<Tensor> function, Tensor bounds) {
    return bounded(function, bounds, 1);
  }

  /** Requires every element of a function to be at least a bound. */
  public Problem atLeast(UnaryOperator<Tensor> function, double bound) {
    return bounded(function, bound, -1);
  }

  /**
   * Requires every element of a function to be at least its bound; the two broadcast. A bound of
   * minus infinity is no bound.
   */
  public Problem atLeast(UnaryOperator<Tensor> function, Tensor bounds) {
    return bounded(function, bounds, -1);
  }

  /**
   * Requires every element of a function to lie between two bounds. That is two constraints, {@code
   * atLeast} and then {@code atMost}, each with its multipliers.
   */
  public Problem between(UnaryOperator<Tensor> function, double lower, double upper) {
    if (lower > upper) {
      throw new IllegalArgumentException(
          "The lower bound " + lower + " is above the upper bound " + upper);
    }
    return atLeast(function, lower).atMost(function, upper);
  }

  /** As the other {@code between}, with bounds for each element, which may be infinite. */
  public Problem between(UnaryOperator<Tensor> function, Tensor lower, Tensor upper) {
    if (Autodiff.value(low -> low.gt(upper).sum(), lower.array()) > 0) {
      throw new IllegalArgumentException("A lower bound is above its upper bound");
    }
    return atLeast(function, lower).atMost(function, upper);
  }

  /** As {@link #equalToZero}, for a function of the parts of a point. */
  public Problem equalToZeroJointly(Function<List<Tensor>, Tensor> function) {
    return with(function, false);
  }

  /** As {@link #nonNegative}, for a function of the parts of a point. */
  public Problem nonNegativeJointly(Function<List<Tensor>, Tensor> function) {
    return with(function.andThen(Tensor::neg), true);
  }

  /** Returns the manifold. */
  public Manifold manifold() {
    return manifold;
  }

  /** Solves with {@link Solvers#automatic}. */
  public Result solve(NDManager manager) {
    return solve(manager, Solvers.automatic());
  }

  /**
   * Solves. The result's arrays join the manager, and nothing else stays in it.
   *
   * @throws IllegalArgumentException if the start cannot be moved onto the manifold
   */
  public Result solve(NDManager manager, Solver solver) {
    return solver.begin(manager).solve(this);
  }

  /**
   * Returns the dissolved function, with β estimated at the start or at a random point. There must
   * be no extra constraints.
   */
  public DissolvedFunction dissolve(NDManager manager) {
    return new DissolvedFunction(smooth("The dissolved function"), manager, OptionalDouble.empty());
  }

  /** Returns the dissolved function with the given β. */
  public DissolvedFunction dissolve(NDManager manager, double beta) {
    return new DissolvedFunction(
        smooth("The dissolved function"), manager, OptionalDouble.of(Solver.positive("β", beta)));
  }

  /**
   * Tells a minimum from a saddle, by the smallest eigenvalue of the Riemannian Hessian. There must
   * be no extra constraints.
   */
  public Curvature curvatureAt(Result result) {
    smooth("The curvature check");
    try (Workspace scratch = Workspace.temporary(result.variable().getManager())) {
      Cost cost = task(false, Meter.NONE).cost();
      Iterate at = new PulledBack(cost).at(Tensor.of(result.variable()));
      if (at == null) {
        throw new IllegalArgumentException("The objective is not finite at this result");
      }
      return LowestCurvature.at(cost, at).verdict(result.status() == Status.CONVERGED);
    }
  }

  /** The task for a solver, if that suits this problem. */
  Task taskFor(Settings settings, Meter meter, NDManager manager) {
    if (settings.escapeSaddles) {
      withoutExtraConstraints("withSaddleEscape");
    }
    if (l1 != null && !(settings.automatic && settings.pullBack)) {
      throw new IllegalArgumentException(
          "This solver is for smooth objectives. With an L1 penalty use Solvers.automatic(), with no β.");
    }
    Task task = task(settings.derivativeFree, meter);
    boolean plain =
        settings.pullBack && constraints.isEmpty() && l1 == null && preconditioner == null;
    if (plain && objective.value() instanceof SumOfSquares sum) {
      return task.with(
          settings.needsResiduals
              ? sum.required(manager, meter)
              : settings.automatic ? sum.ifAffordable(manager, meter) : null);
    } else if (settings.needsResiduals) {
      throw new IllegalArgumentException(
          "Levenberg-Marquardt is for a Problem.leastSquares, with no extra constraints, preconditioner or β");
    }
    return task;
  }

  @Nullable NDList start() {
    return start;
  }

  /** The problem as the search takes it, with its work counted by a meter. */
  Task task(boolean derivativeFree, Meter meter) {
    return new Task(
        manifold,
        parts -> {
          meter.countEvaluation();
          return objective.apply(parts);
        },
        derivativeFree ? 0 : objective.derivatives(),
        preconditioner,
        constraints,
        l1,
        meter);
  }

  /** The problem's own start, or else a random point. */
  Tensor firstPoint(NDManager manager) {
    return start == null
        ? Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, 0))
        : Starts.given(manifold, start, manager);
  }

  /** sign · (function - bound) ≤ 0. */
  private Problem bounded(UnaryOperator<Tensor> function, double bound, int sign) {
    if (!Double.isFinite(bound)) {
      throw new IllegalArgumentException("The bound must be finite, not " + bound);
    }
    return with(ofOnePart(x -> signed(function.apply(x).sub(bound), sign)), true);
  }

  private Problem bounded(UnaryOperator<Tensor> function, Tensor bounds, int sign) {
    double[] each = bounds.toDoubles();
    if (!Arrays.stream(each).allMatch(bound -> sign * bound > Double.NEGATIVE_INFINITY)) {
      throw new IllegalArgumentException(
          sign > 0
              ? "An upper bound is NaN or minus infinity"
              : "A lower bound is NaN or infinity");
    }
    UnaryOperator<Tensor> excess = x -> signed(function.apply(x).sub(bounds), sign);
    return with(
        ofOnePart(
            Arrays.stream(each).allMatch(Double::isFinite)
                ? excess
                : x ->
                    Tensor.where(
                        bounds.eq(sign * Double.POSITIVE_INFINITY),
                        x.constant(-1),
                        excess.apply(x))),
        true);
  }

  private static Tensor signed(Tensor values, int sign) {
    return sign > 0 ? values : values.neg();
  }

  private Problem with(Function<List<Tensor>, Tensor> function, boolean atMostZero) {
    return new Problem(
        manifold,
        objective,
        preconditioner,
        Stream.concat(constraints.stream(), Stream.of(new Task.Constraint(function, atMostZero)))
            .toList(),
        l1,
        start);
  }

  private Problem smooth(String what) {
    if (l1 != null) {
      throw new IllegalStateException(what + " is for problems without an L1 penalty");
    }
    return withoutExtraConstraints(what);
  }

  private Problem withoutExtraConstraints(String what) {
    if (!constraints.isEmpty()) {
      throw new IllegalStateException(what + " is for problems without extra constraints");
    }
    return this;
  }

  private static Function<List<Tensor>, Tensor> ofOnePart(UnaryOperator<Tensor> function) {
    return parts -> function.apply(UserObjective.onlyPart(parts));
  }
}
