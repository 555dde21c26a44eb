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
    boolean subspaces,
    Function<RandomPoints, Tensor> nearbyPoint)
    implements Manifold {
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

  /** Normal vectors are NS, for N = BX and an S with R's symmetry; S solves a Lyapunov equation. */
  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    LinearAlgebra.Svd normal = LinearAlgebra.svd(timesB.apply(x));
    Tensor values = normal.values();
    Tensor sums = values.square().expandDims(0).add(values.square().expandDims(1));
    Tensor scaled = normal.u().mul(values);
    return v -> {
      Tensor overlap = scaled.transpose().matMul(v).matMul(normal.v());
      Tensor s = overlap.addScaled(overlap.transpose(), target.symmetry()).div(sums);
      return v.sub(scaled.matMul(s.matMul(normal.v().transpose())));
    };
  }

  /** Removes the nearest XΩ with a skew Ω, again by a Lyapunov equation. */
  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    if (!subspaces) {
      return tangent;
    }
    Target skew = new Target(target.times(), target.solve(), -1);
    return new Quadratic(name, shape, m -> m, skew, false, nearbyPoint)
        .tangentProjection(x)
        .apply(tangent);
  }

  @Override
  public String toString() {
    return name + shape;
  }
}
