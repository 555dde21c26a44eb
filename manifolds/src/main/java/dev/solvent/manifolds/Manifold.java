package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A set c(x) = 0 with a dissolving map A: on the set A(x) = x, and near it c(A(x)) = O(‖c(x)‖²).
 *
 * <p>{@link Manifolds} has the standard ones, and makes one from any constraint. To implement this
 * interface, write the four abstract methods; the others are derived, and overriding them only buys
 * speed. Results take the type and device of the argument.
 */
public interface Manifold {
  /** Returns the shape of a point. */
  Shape shape();

  /** Returns c(x), of any shape. */
  Tensor constraint(Tensor x);

  /** Returns A(x), given c(x), which a caller who also needs the penalty computes only once. */
  Tensor dissolve(Tensor x, Tensor constraint);

  /** Returns A(x). */
  default Tensor dissolve(Tensor x) {
    return dissolve(x, constraint(x));
  }

  /**
   * Returns a point on the manifold, which {@link #lift} turns into what an objective sees. The
   * same seed gives the same point.
   */
  NDArray randomPoint(NDManager manager, DataType type, long seed);

  /** Returns the name, which saved layers record. It must not change between runs. */
  default String name() {
    return "custom";
  }

  /**
   * Moves a point onto the manifold, by repeating A. This is not differentiable.
   *
   * @throws ArithmeticException if x is too far away for that
   */
  default Tensor finish(Tensor x) {
    return Finishing.repeatDissolving(this, x);
  }

  /**
   * Returns the orthogonal projection onto the tangent space at a point. It is not differentiable.
   */
  default UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return ConstraintJacobian.at(this::constraint, x)::project;
  }

  /** Removes from a tangent vector the part that only changes how the same value is written. */
  default Tensor horizontal(Tensor x, Tensor tangent) {
    return tangent;
  }

  /**
   * Returns what an objective sees of a point: the point itself, unless this is a product, which
   * has a part for each factor, or a lift, such as the matrix that low-rank factors stand for.
   */
  default List<Tensor> lift(Tensor x) {
    return List.of(x);
  }

  /** Returns a point that {@link #lift} maps to the given parts, or near them. */
  default Tensor unlift(List<Tensor> parts) {
    return Checks.onlyPart(name(), parts, shape());
  }
}
