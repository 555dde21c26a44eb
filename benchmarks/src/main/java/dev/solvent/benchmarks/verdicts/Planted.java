package dev.solvent.benchmarks.verdicts;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;

/** Seeded problems with closed-form answers and no other local minima, on every manifold. */
final class Planted {
  /** How many kinds there are. */
  static final int KINDS = 28;

  private final NDManager manager;
  private final SplittableRandom random;

  private Planted(NDManager manager, SplittableRandom random) {
    this.manager = manager;
    this.random = random;
  }

  static Known draw(int kind, NDManager manager, SplittableRandom random) {
    return new Planted(manager, random).draw(kind);
  }

  private Known draw(int kind) {
    Tensor spectrum = uniform(0.5, 2, 6).cumSum();
    Tensor turn = point(Manifolds.rotations(6));
    Tensor a = turn.mul(spectrum).matMul(turn.transpose());
    Tensor weights = uniform(0.5, 2, 6);
    Tensor root = weights.sqrt().expandDims(1);
    Objective trace = x -> x.dot(a.matMul(x));
    double lowest = spectrum.get(0).toDouble();
    double twoLowest = lowest + spectrum.get(1).toDouble();
    Tensor lorentz = a.constant(new double[] {1, -1, -1}).diagonalMatrix();
    return switch (kind) {
      case 0 -> on(Manifolds.sphere(6), trace, lowest);
      case 1 -> on(Manifolds.stiefel(6, 2), trace, twoLowest);
      case 2 -> on(Manifolds.grassmann(6, 2), trace, twoLowest);
      case 3 ->
          on(
              Manifolds.generalizedStiefel(weights.diagonalMatrix(), 2),
              x -> trace.apply(x.mul(root)),
              twoLowest);
      case 4 ->
          on(
              Manifolds.generalizedGrassmann(weights.diagonalMatrix(), 2),
              x -> trace.apply(x.mul(root)),
              twoLowest);
      case 5 ->
          on(
              Manifolds.stiefelWithRange(turn.transpose().get(5), 2),
              trace,
              lowest + spectrum.get(5).toDouble());
      case 6 -> on(Manifolds.complexSphere(6), trace, lowest);
      case 7 -> on(Manifolds.complexStiefel(6, 2), x -> trace.apply(x.reshape(6, 4)), twoLowest);
      case 8 -> on(Manifolds.complexGrassmann(6, 2), x -> trace.apply(x.reshape(6, 4)), twoLowest);
      case 9 -> nearest(Manifolds.oblique(4, 3));
      case 10 -> nearest(Manifolds.complexOblique(3, 2));
      case 11 -> nearest(Manifolds.rotations(3));
      case 12 -> nearest(Manifolds.fixedRank(5, 4, 2));
      case 13 -> nearest(Manifolds.fixedRankPsd(4, 2));
      case 14 -> nearest(Manifolds.simplex(5));
      case 15 ->
          on(
              Manifolds.hyperbolic(lorentz, 1),
              x -> x.square().sum(1).dot(weights.slice(0, 0, 3)),
              weights.get(0).toDouble());
      case 16 -> on(Manifolds.symplecticStiefel(4, 2), x -> x.dot(x), 2);
      case 17 -> on(Manifolds.quadraticLieGroup(lorentz), x -> x.dot(x), 3);
      case 18 ->
          on(
              Manifolds.positiveDefinite(6),
              x -> x.dot(a).sub(LinearAlgebra.logAbsDet(x)),
              6 + spectrum.log().sum().toDouble());
      case 19 ->
          on(
              Manifolds.custom(new Shape(6), x -> x.square().dot(weights).sub(1)),
              Tensor::sum,
              -weights.reciprocal().sum().sqrt().toDouble());
      case 20, 21 -> bowl(kind == 20 ? 3 : 40, a);
      case 22 -> valley();
      case 23 -> boxed(a);
      case 24 -> onAPlane(a);
      case 25 -> inABall();
      case 26 -> capped();
      default -> coupled(trace, lowest);
    };
  }

  private Known nearest(Manifold manifold) {
    Tensor target = manifold.lift(point(manifold)).get(0);
    return on(manifold, x -> x.sub(target).square().sum(), 0);
  }

  /** Convex, and not quadratic. */
  private Known bowl(int size, Tensor like) {
    Tensor centre = uniform(-2, 2, size);
    Tensor mixing = uniform(-1, 1, size, size).div(Math.sqrt(size)).add(like.eye(size).mul(2));
    return on(
        Manifolds.euclidean(size),
        x -> mixing.matMul(x.sub(centre)).square().add(1).sqrt().sum(),
        size);
  }

  private Known valley() {
    double end = random.nextDouble(0.5, 2);
    return on(
        Manifolds.euclidean(2),
        x -> x.get(1).sub(x.get(0).square()).square().mul(100).add(x.get(0).sub(end).square()),
        0);
  }

  /** x ≥ 0, where half of the bounds hold the answer, with planted multipliers. */
  private Known boxed(Tensor a) {
    Tensor held = a.constant(new double[] {1, 0, 1, 0, 1, 0});
    Tensor answer = uniform(0.5, 2, 6).mul(held.eq(0));
    Tensor slope = uniform(0.5, 2, 6).mul(held);
    return on(
        Manifolds.euclidean(6),
        x -> quadratic(a, slope, x.sub(answer)),
        0,
        new Known.Condition(x -> x.get(0), false));
  }

  private Known onAPlane(Tensor a) {
    Tensor answer = uniform(-2, 2, 6);
    Tensor normals = uniform(-1, 1, 2, 6);
    Tensor slope = uniform(-2, 2, 2).matMul(normals);
    return on(
        Manifolds.euclidean(6),
        x -> quadratic(a, slope, x.sub(answer)),
        0,
        new Known.Condition(x -> normals.matMul(x.get(0).sub(answer)), true));
  }

  private Known inABall() {
    Tensor slope = uniform(-1, 1, 4);
    return on(
        Manifolds.euclidean(4),
        x -> x.dot(slope),
        -slope.norm().toDouble(),
        new Known.Condition(x -> x.get(0).square().sum().neg().add(1), false));
  }

  private Known capped() {
    double cap = random.nextDouble(0.1, 0.9);
    return on(
        Manifolds.sphere(3),
        x -> x.get(0).mul(-3).sub(x.get(1)),
        -3 * cap - Math.sqrt(1 - cap * cap),
        new Known.Condition(x -> x.get(0).get(0).neg().add(cap), false));
  }

  /** A free vector that follows the squares of a unit one. */
  private Known coupled(Objective trace, double lowest) {
    return known(
        Manifolds.product(Manifolds.sphere(6), Manifolds.euclidean(6)),
        x -> trace.apply(x.get(0)).add(x.get(1).sub(x.get(0).square()).sub(1).square().sum()),
        lowest,
        List.of(false, true));
  }

  private static Tensor quadratic(Tensor a, Tensor slope, Tensor move) {
    return move.dot(a.matMul(move).mul(0.5).add(slope));
  }

  private Known on(
      Manifold manifold, Objective objective, double minimum, Known.Condition... conditions) {
    return known(
        manifold,
        x -> objective.apply(x.get(0)),
        minimum,
        List.of(manifold.name().equals("euclidean")),
        conditions);
  }

  private Known known(
      Manifold manifold,
      Function<List<Tensor>, Tensor> objective,
      double minimum,
      List<Boolean> free,
      Known.Condition... conditions) {
    return new Known(
        manifold.toString(),
        manifold,
        objective,
        List.of(conditions),
        manifold.lift(point(manifold)),
        free,
        List.of(minimum),
        1e-6,
        0);
  }

  private Tensor point(Manifold manifold) {
    return Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, random.nextLong()));
  }

  private Tensor uniform(double low, double high, long... shape) {
    return Tensor.of(
        manager.create(
            random.doubles(new Shape(shape).size(), low, high).toArray(), new Shape(shape)));
  }
}
