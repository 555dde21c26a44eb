package dev.solvent.manifolds.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Linearization;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The Jacobian J of a constraint at one point: a matrix if it has few rows, and products through
 * the tape otherwise. A tiny ridge stands in for the pseudo-inverse, so rows may be redundant.
 */
public final class ConstraintJacobian {
  /** Each row of a dense Jacobian costs a backward pass. */
  public static final int MOST_DENSE_ROWS = 24;

  private final Shape constraintShape;
  private final UnaryOperator<Tensor> times;
  private final UnaryOperator<Tensor> transposeTimes;
  private final @Nullable Tensor normalMatrix;
  private final double ridge;

  private ConstraintJacobian(
      Shape constraintShape,
      UnaryOperator<Tensor> times,
      UnaryOperator<Tensor> transposeTimes,
      @Nullable Tensor normalMatrix,
      double ridge) {
    this.constraintShape = constraintShape;
    this.times = times;
    this.transposeTimes = transposeTimes;
    this.normalMatrix = normalMatrix;
    this.ridge = ridge;
  }

  /** Linearises a constraint. What that records lasts as long as the current workspace. */
  public static ConstraintJacobian at(UnaryOperator<Tensor> constraint, Tensor x) {
    Linearization<NDArray> linear = Autodiff.linearize(constraint, x.stopGradient().array());
    Tensor c = Tensor.of(linear.output());
    if (c.size() <= MOST_DENSE_ROWS) {
      linear.close();
      Tensor matrix = Autodiff.jacobian(constraint, x).reshape(c.size(), x.size());
      return new ConstraintJacobian(
          c.shape(),
          v -> matrix.matMul(v.reshape(-1)).reshape(c.shape()),
          u -> u.reshape(-1).matMul(matrix).reshape(x.shape()),
          normalMatrix(matrix),
          0);
    }
    UnaryOperator<Tensor> transposeTimes = u -> Workspace.adopt(linear.vjp(u.array()), u);
    Tensor probe = Probes.like(c);
    double typical = transposeTimes.apply(probe).norm().div(probe.norm()).square().toDouble();
    return new ConstraintJacobian(
        c.shape(),
        v -> Workspace.adopt(linear.jvp(v.array()), v),
        transposeTimes,
        null,
        relativeRidge(x) * typical + Float.MIN_NORMAL);
  }

  /** Returns JJᵀ with the ridge, which each row gets in its own units. */
  public static Tensor normalMatrix(Tensor jacobian) {
    Tensor gram = jacobian.matMul(jacobian.transpose());
    Tensor squares = gram.diagonal().stopGradient();
    return gram.add(squares.mul(relativeRidge(jacobian)).add(squares.eq(0)).diagonalMatrix());
  }

  /** Returns Jv. */
  public Tensor times(Tensor v) {
    return times.apply(v);
  }

  /** Returns Jᵀu. */
  public Tensor transposeTimes(Tensor u) {
    return transposeTimes.apply(u);
  }

  /** Returns the λ that brings Jᵀλ nearest to v. The second round undoes the ridge's bias. */
  public Tensor multipliers(Tensor v) {
    return Workspace.compute(
        v,
        scratch -> {
          Tensor first = solve(times.apply(v), 0);
          return first.add(solve(times.apply(v.sub(transposeTimes.apply(first))), 0));
        });
  }

  /** Returns the part of v that J maps to zero. */
  public Tensor project(Tensor v) {
    return v.sub(transposeTimes.apply(multipliers(v)));
  }

  /** Returns (JJᵀ + damping I)⁻¹ b. */
  public Tensor solve(Tensor b, double damping) {
    if (normalMatrix != null) {
      return LinearAlgebra.solve(normalMatrix.addScaled(b.eye(b.size()), damping), b.reshape(-1))
          .reshape(constraintShape);
    }
    return Workspace.compute(b, scratch -> conjugateGradient(b, damping + ridge, scratch));
  }

  private Tensor conjugateGradient(Tensor b, double shift, Workspace scratch) {
    Tensor y = b.zerosLike();
    Tensor residual = b;
    Tensor direction = b;
    double squared = b.dot(b).toDouble();
    double enough = squared * Math.pow(100 * NativeArrays.epsilon(b.dataType()), 2);
    for (long i = 0; i < 5 * b.size() && squared > enough; i++) {
      Tensor product = times.apply(transposeTimes.apply(direction)).addScaled(direction, shift);
      double step = squared / direction.dot(product).toDouble();
      y = y.addScaled(direction, step);
      residual = residual.addScaled(product, -step);
      double previous = squared;
      squared = residual.dot(residual).toDouble();
      direction = residual.addScaled(direction, squared / previous);
      scratch.keepOnly(y, residual, direction);
    }
    return y;
  }

  private static double relativeRidge(Tensor like) {
    return like.dataType() == DataType.FLOAT32 ? 1e-5 : 1e-10;
  }
}
