package dev.solvent.solvers;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * All extra constraints as one vector k(x), with k = 0 or k ≤ 0 for each element. Each block is
 * divided by the typical norm of its gradients, so that k has the units of x whatever it was given
 * in.
 */
final class ExtraConstraints {
  /** A function of the point's parts, whose elements must be 0, or at most 0. */
  record Block(Function<List<Tensor>, Tensor> function, boolean atMostZero) {}

  /** 1 for an inequality and 0 for an equality. */
  final Tensor isInequality;

  private final Problem problem;
  private final List<Shape> shapes = new ArrayList<>();
  private final Tensor units;
  private final boolean hasEqualities;

  ExtraConstraints(Problem problem, Tensor x) {
    this.problem = problem;
    // A little away from the start, where a gradient may happen to vanish.
    Tensor probe = Vectors.gaussian(x, 2);
    Tensor nearby = x.addScaled(probe, 0.1 * Iterate.sizeOf(x) / Vectors.length(probe));
    List<Tensor> kinds = new ArrayList<>();
    List<Tensor> scales = new ArrayList<>();
    for (Block block : problem.constraints) {
      UnaryOperator<Tensor> function =
          point -> block.function().apply(problem.manifold.lift(point));
      Tensor value = function.apply(x);
      Tensor signs = Vectors.gaussian(value, 3).sign();
      double typical =
          Stream.of(x, nearby)
              .mapToDouble(
                  point ->
                      Vectors.length(Autodiff.vjp(function, point, signs)) / Vectors.length(signs))
              .filter(Double::isFinite)
              .max()
              .orElse(0);
      Tensor ones = value.onesLike().reshape(value.size());
      shapes.add(value.shape());
      kinds.add(ones.mul(block.atMostZero() ? 1 : 0));
      scales.add(ones.mul(typical > 0 ? typical : 1));
    }
    isInequality = Tensor.concat(0, kinds);
    units = Tensor.concat(0, scales);
    hasEqualities = !problem.constraints.stream().allMatch(Block::atMostZero);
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
}
