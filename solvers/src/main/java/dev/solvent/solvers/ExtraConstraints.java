package dev.solvent.solvers;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * All extra constraints as one vector k(x), with k = 0 or k ≤ 0 for each element. Each block is
 * divided by the typical norm of its gradients, so that k has the units of x whatever it was given
 * in.
 */
final class ExtraConstraints {
  /** A function of the point's parts, whose elements must be 0, or at most 0. */
  record Block(Function<List<Tensor>, Tensor> function, boolean atMostZero) {}

  private static final double MISFIT = 10;

  /** 1 for an inequality and 0 for an equality. */
  final Tensor isInequality;

  private final Problem problem;
  private final List<Shape> shapes = new ArrayList<>();
  private final Tensor units;
  private final boolean hasEqualities;

  ExtraConstraints(Problem problem, Tensor x) {
    this.problem = problem;
    List<Tensor> kinds = new ArrayList<>();
    List<Tensor> scales = new ArrayList<>();
    for (Block block : problem.constraints) {
      UnaryOperator<Tensor> function =
          point -> block.function().apply(problem.manifold.lift(point));
      if (Slopes.isOffTheTape(function, x)) {
        throw new IllegalArgumentException(
            "Constraint "
                + (shapes.size() + 1)
                + " changes, but its derivative is zero: it is not written in Tensor ops. An Operation gives other code a derivative.");
      }
      Tensor slopes = Slopes.of(function, x, Iterate.sizeOf(x));
      double typical = Vectors.length(slopes) / Math.sqrt((double) slopes.size());
      shapes.add(slopes.shape());
      kinds.add(slopes.onesLike().mul(block.atMostZero() ? 1 : 0));
      scales.add(slopes.onesLike().mul(typical > 0 && Double.isFinite(typical) ? typical : 1));
    }
    isInequality = Flattening.join(kinds);
    units = Flattening.join(scales);
    hasEqualities = !problem.constraints.stream().allMatch(Block::atMostZero);
  }

  /**
   * Gives a unit of its own to each element that matters here and whose gradient has another size,
   * as after a distant start. Returns the multipliers in the new units, or null if all still fit.
   */
  @Nullable Tensor refit(Kkt at, double size) {
    Tensor slopes = Slopes.of(this::unscaled, at.x(), size);
    Tensor violations = inUsersUnits(clamp(at.k())).abs();
    Tensor near = slopes.mul(0.01 * size);
    Tensor matters =
        violations
            .gt(0)
            .maximum(at.multipliers().abs().gt(0))
            .maximum(inUsersUnits(at.k()).gt(near.neg()));
    Tensor tooLarge = slopes.gt(0).mul(slopes.mul(MISFIT).lt(units));
    // A larger unit weakens the penalty, so far from the constraint it would only lead further.
    Tensor tooSmall =
        slopes
            .div(MISFIT)
            .gt(units)
            .mul(violations.lt(near))
            .mul(slopes.lt(Double.POSITIVE_INFINITY));
    Tensor misfit = matters.mul(tooLarge.add(tooSmall));
    if (Vectors.length(misfit) == 0) {
      return null;
    }
    Tensor multipliers = at.multipliers().div(units);
    NativeArrays.assign(units.array(), Tensor.where(misfit, slopes, units).array());
    return multipliers.mul(units);
  }

  Tensor at(Tensor x) {
    return unscaled(x).div(units);
  }

  /**
   * Zeroes the negative entries of inequalities: of k that leaves the violations, of multipliers
   * valid ones.
   */
  Tensor clamp(Tensor values) {
    return hasEqualities ? Tensor.where(isInequality, values.relu(), values) : values.relu();
  }

  Tensor inUsersUnits(Tensor k) {
    return k.mul(units);
  }

  List<Tensor> multipliersByBlock(Tensor scaled) {
    return Flattening.split(scaled.div(units), shapes);
  }

  private Tensor unscaled(Tensor x) {
    List<Tensor> parts = problem.manifold.lift(x);
    return Flattening.join(
        problem.constraints.stream().map(block -> block.function().apply(parts)).toList());
  }
}
