package dev.solvent.solvers;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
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
  private final double[] blockUnits;
  private final Tensor units;
  private final boolean hasEqualities;

  ExtraConstraints(Problem problem, Tensor x) {
    this.problem = problem;
    blockUnits = new double[problem.constraints.size()];
    for (int i = 0; i < blockUnits.length; i++) {
      shapes.add(block(i).apply(x).shape());
      double typical = typicalSlope(i, x, Iterate.sizeOf(x));
      if (typical == 0) {
        requireDerivative(i, x);
      }
      blockUnits[i] = typical > 0 ? typical : 1;
    }
    isInequality = spread(x, i -> problem.constraints.get(i).atMostZero() ? 1 : 0);
    units = spread(x, i -> blockUnits[i]);
    hasEqualities = !problem.constraints.stream().allMatch(Block::atMostZero);
  }

  /**
   * Measures the units again, since at a distant start a gradient may be many times what it is
   * here. Returns the multipliers in the new units, or null if the old ones still fit.
   */
  @Nullable Tensor refit(Kkt at, double size) {
    Tensor inUsersUnits = at.multipliers().div(units);
    List<Tensor> multipliers = Flattening.split(inUsersUnits, shapes);
    List<Tensor> values = Flattening.split(inUsersUnits(at.k()), shapes);
    List<Tensor> violations = Flattening.split(inUsersUnits(clamp(at.k())), shapes);
    boolean changed = false;
    for (int i = 0; i < blockUnits.length; i++) {
      double typical = typicalSlope(i, at.x(), size);
      double violation = Vectors.length(violations.get(i));
      double near = 0.01 * size * typical;
      boolean matters =
          violation > 0
              || Vectors.length(multipliers.get(i)) > 0
              || Vectors.length(values.get(i).gt(-near)) > 0;
      // A larger unit weakens the penalty, so far from the constraint it would only lead further.
      boolean misfit =
          typical > blockUnits[i] * MISFIT
              ? violation < near
              : typical > 0 && typical < blockUnits[i] / MISFIT;
      if (matters && misfit) {
        blockUnits[i] = typical;
        changed = true;
      }
    }
    if (!changed) {
      return null;
    }
    NativeArrays.assign(units.array(), spread(at.x(), i -> blockUnits[i]).array());
    return inUsersUnits.mul(units);
  }

  Tensor at(Tensor x) {
    List<Tensor> parts = problem.manifold.lift(x);
    return Flattening.join(
            problem.constraints.stream().map(block -> block.function().apply(parts)).toList())
        .div(units);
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

  private UnaryOperator<Tensor> block(int index) {
    return x -> problem.constraints.get(index).function().apply(problem.manifold.lift(x));
  }

  /** A number for each block, repeated for each of its elements. */
  private Tensor spread(Tensor like, IntToDoubleFunction byBlock) {
    return Flattening.join(
        IntStream.range(0, shapes.size())
            .mapToObj(i -> like.constant(byBlock.applyAsDouble(i)).broadcast(shapes.get(i)))
            .toList());
  }

  /**
   * The gradient may happen to vanish at x, so it is taken a little away too. That counts only as
   * far as it grows in proportion to the distance, which an exponential's does not.
   */
  private double typicalSlope(int index, Tensor x, double size) {
    return Math.max(
        slope(index, x),
        Math.min(slope(index, moved(x, size / 10)), 100 * slope(index, moved(x, size / 1000))));
  }

  private double slope(int index, Tensor x) {
    Tensor signs = Vectors.gaussian(x.constant(0).broadcast(shapes.get(index)), 3).sign();
    double slope = Vectors.length(Autodiff.vjp(block(index), x, signs)) / Vectors.length(signs);
    return Double.isFinite(slope) ? slope : 0;
  }

  private void requireDerivative(int index, Tensor x) {
    Tensor nearby = moved(x, Iterate.sizeOf(x) / 10);
    double change = Vectors.length(block(index).apply(nearby).sub(block(index).apply(x)));
    if (change > 0 && Double.isFinite(change) && slope(index, nearby) == 0) {
      throw new IllegalArgumentException(
          "Constraint "
              + (index + 1)
              + " changes, but its derivative is zero: it is not written in Tensor ops. An Operation gives other code a derivative.");
    }
  }

  private static Tensor moved(Tensor x, double distance) {
    Tensor probe = Vectors.gaussian(x, 2);
    return x.addScaled(probe, distance / Vectors.length(probe));
  }
}
