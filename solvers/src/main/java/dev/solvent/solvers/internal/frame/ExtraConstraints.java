package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * All extra constraints as one vector k(z), with k = 0 or k ≤ 0 for each element. Each is divided
 * by the norm of its gradient, so that k has the units of z whatever it was given in.
 */
public final class ExtraConstraints {
  private static final double MISFIT = 10;

  private final List<Task.Constraint> constraints;
  private final Manifold domain;
  private final List<Shape> shapes = new ArrayList<>();
  private final Tensor isInequality;
  private final Tensor units;
  private final boolean hasEqualities;

  /** Measures the units near a point. The elements of one constraint share theirs if they can. */
  ExtraConstraints(List<Task.Constraint> constraints, Manifold domain, Tensor z, double size) {
    this.constraints = constraints;
    this.domain = domain;
    hasEqualities = !constraints.stream().allMatch(Task.Constraint::atMostZero);
    Tensor none = z.reshape(-1).slice(0, 0, 0);
    List<Tensor> kinds = new ArrayList<>(List.of(none));
    List<Tensor> scales = new ArrayList<>(List.of(none));
    for (Task.Constraint constraint : constraints) {
      UnaryOperator<Tensor> function = point -> constraint.function().apply(domain.lift(point));
      if (Slopes.isOffTheTape(function, z)) {
        throw new IllegalArgumentException(
            "Constraint "
                + (shapes.size() + 1)
                + " changes, but its derivative is zero: it is not written in Tensor ops. An Operation gives other code a derivative.");
      }
      Tensor slopes = Slopes.of(function, z, size);
      double mean = Vectors.length(slopes) / Math.sqrt((double) slopes.size());
      Tensor typical = slopes.onesLike().mul(mean > 0 && Double.isFinite(mean) ? mean : 1);
      shapes.add(slopes.shape());
      kinds.add(slopes.onesLike().mul(constraint.atMostZero() ? 1 : 0));
      scales.add(Tensor.where(differ(slopes, typical, MISFIT / 2), slopes, typical));
    }
    isInequality = Flattening.join(kinds);
    units = Flattening.join(scales);
  }

  /** The number of elements in all. */
  public long size() {
    return units.size();
  }

  /** 1 for an inequality and 0 for an equality. */
  public Tensor isInequality() {
    return isInequality;
  }

  /** k(z). */
  public Tensor at(Tensor z) {
    return of(domain.lift(z));
  }

  /** k, from the parts of a point. */
  public Tensor of(List<Tensor> parts) {
    return constraints.isEmpty()
        ? units
        : Flattening.join(constraints.stream().map(each -> each.function().apply(parts)).toList())
            .div(units);
  }

  /**
   * Zeroes the negative entries of inequalities: of k that leaves the violations, of multipliers
   * valid ones.
   */
  public Tensor clamp(Tensor values) {
    return hasEqualities ? Tensor.where(isInequality, values.relu(), values) : values.relu();
  }

  /** 1 for each element that is an equality, is broken or has a multiplier. */
  public Tensor binding(Estimate at) {
    return isInequality.eq(0).maximum(at.k().gt(0)).maximum(at.multipliers().abs().gt(0));
  }

  /** The amounts by which the constraints are broken, as the user wrote them. */
  public Tensor violations(Estimate at) {
    return clamp(at.k()).mul(units);
  }

  /** The multipliers of the constraints as the user wrote them, each in its shape. */
  public List<Tensor> usersMultipliers(Estimate at) {
    return Flattening.split(at.multipliers().div(units), shapes);
  }

  /** The inverse of {@link #usersMultipliers}. An empty list stands for zeros. */
  Tensor scaledMultipliers(List<Tensor> users) {
    List<Shape> given = users.stream().map(Tensor::shape).toList();
    if (!users.isEmpty() && !given.equals(shapes)) {
      throw new IllegalArgumentException(
          "The multipliers have shapes " + given + ", but the constraints " + shapes);
    }
    return users.isEmpty() ? units.zerosLike() : clamp(Flattening.join(users).mul(units));
  }

  /** Whether each element that matters here still has a gradient of about its unit. */
  boolean fit(Estimate at, double size) {
    if (constraints.isEmpty()) {
      return true;
    }
    Tensor slopes = Slopes.of(this::at, at.x(), size);
    Tensor near = slopes.mul(0.01 * size);
    Tensor matters = binding(at).maximum(at.k().gt(near.neg()));
    // A larger unit weakens the penalty, so far from the constraint it would only lead further.
    Tensor helps = slopes.lt(1).maximum(clamp(at.k()).abs().lt(near));
    return Vectors.length(differ(slopes, slopes.onesLike(), MISFIT).mul(matters).mul(helps)) == 0;
  }

  /** 1 where a slope is known, and further than a factor from its unit. */
  private static Tensor differ(Tensor slopes, Tensor units, double factor) {
    Tensor gap = slopes.div(units).log().abs();
    return gap.gt(Math.log(factor)).mul(gap.lt(Double.POSITIVE_INFINITY));
  }
}
