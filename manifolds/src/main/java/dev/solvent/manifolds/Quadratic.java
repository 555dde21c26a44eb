package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Set: matrices with XᵀBX = R, where B and the invertible R are both symmetric or both
 * skew-symmetric. {@link QuadraticFamilies} has the instances.
 *
 * <p>Constraint: c(X) = XᵀBX - R. Dissolving map: A(X) = X - X R⁻¹ c(X) / 2.
 */
record Quadratic(
    String name,
    Shape shape,
    UnaryOperator<Tensor> timesB,
    Target target,
    Kind kind,
    Function<RandomPoints, Tensor> nearbyPoint)
    implements Manifold {
  /** How many times longer than the shortest way to the set a step of A may be. */
  private static final double MOST_DETOUR = 30;

  enum Kind {
    /** B is positive semidefinite. */
    FRAMES,
    /** The same, and only the span of the columns counts. */
    SUBSPACES,
    /** B is indefinite or skew, so that the set reaches to infinity along its null vectors. */
    INDEFINITE
  }

  /** R, as its products with a matrix; {@code symmetry} is 1 or -1. */
  record Target(UnaryOperator<Tensor> times, UnaryOperator<Tensor> solve, int symmetry) {
    static final Target IDENTITY = new Target(m -> m, m -> m, 1);
  }

  @Override
  public Tensor constraint(Tensor x) {
    return Checks.point(this, x)
        .transpose()
        .matMul(timesB.apply(x))
        .sub(target.times().apply(x.eye(shape.get(1))));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    // Rounding gives c a part of the wrong symmetry, which is no reason to move.
    Tensor twice = constraint.addScaled(constraint.transpose(), target.symmetry());
    return x.addScaled(x.matMul(target.solve().apply(twice)), -0.25);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(manager, type, seed, random -> finish(nearbyPoint.apply(random)));
  }

  /**
   * A moves along X itself. With an indefinite B, that overshoots onto another sheet from far off
   * the set, and far out on it is nearly tangent. There Newton's step along the normal is taken.
   */
  @Override
  public Tensor finish(Tensor start) {
    return Finishing.repeat(
        this,
        start,
        (x, c) ->
            kind == Kind.INDEFINITE && isOutOfReach(x, c)
                ? x.sub(normalWith(timesB.apply(x)).apply(c.mul(0.5 * target.symmetry())))
                : dissolve(x, c));
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    Tensor normals = timesB.apply(x);
    UnaryOperator<Tensor> normal = normalWith(normals);
    return v -> v.sub(normal.apply(normals.transpose().matMul(v)));
  }

  /** Removes the nearest XΩ with a skew Ω, again by a Lyapunov equation. */
  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    if (kind != Kind.SUBSPACES) {
      return tangent;
    }
    Target skew = new Target(target.times(), target.solve(), -1);
    return new Quadratic(name, shape, m -> m, skew, Kind.FRAMES, nearbyPoint)
        .tangentProjection(x)
        .apply(tangent);
  }

  @Override
  public String toString() {
    return name + shape;
  }

  private boolean isOutOfReach(Tensor x, Tensor c) {
    Tensor detour = x.norm().mul(target.solve().apply(timesB.apply(x).transpose()).norm());
    return target.solve().apply(c).norm().toDouble() >= 1
        || detour.toDouble() > MOST_DETOUR * (double) shape.get(1);
  }

  /**
   * Maps a matrix M to the normal vector V for which NᵀV, where N = BX, has M's part with the
   * symmetry of R. It is NS, for an S that solves a Lyapunov equation.
   */
  private UnaryOperator<Tensor> normalWith(Tensor normals) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(normals);
    Tensor squares = svd.values().square();
    Tensor sums = squares.expandDims(0).add(squares.expandDims(1));
    Tensor scaled = svd.u().mul(svd.values());
    return m -> {
      Tensor turned = svd.v().transpose().matMul(m).matMul(svd.v());
      Tensor s = turned.addScaled(turned.transpose(), target.symmetry()).div(sums);
      return scaled.matMul(s.matMul(svd.v().transpose()));
    };
  }
}
