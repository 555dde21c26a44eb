package dev.solvent.manifolds.internal.geometry;

import static dev.solvent.manifolds.internal.geometry.Algebra.MATRIX;
import static dev.solvent.manifolds.internal.geometry.Algebra.symmetric;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.function.UnaryOperator;

/** Positive definite matrices, in the flat metric of their logarithms. */
public final class LogEuclidean implements Metric {
  @Override
  public int[] axes() {
    return MATRIX;
  }

  @Override
  public Tensor distance(Tensor x, Tensor y) {
    return LinearAlgebra.logm(x).sub(LinearAlgebra.logm(y)).norm(MATRIX, true);
  }

  @Override
  public Tensor exp(Tensor x, Tensor v) {
    return symmetric(LinearAlgebra.expm(LinearAlgebra.logm(x).add(coordinates(x, v))));
  }

  @Override
  public Tensor log(Tensor x, Tensor y) {
    Tensor start = LinearAlgebra.logm(x);
    return velocity(start, LinearAlgebra.logm(y).sub(start));
  }

  @Override
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    return velocity(LinearAlgebra.logm(y), coordinates(x, v));
  }

  @Override
  public Tensor tangent(Tensor x, Tensor v) {
    return symmetric(v);
  }

  @Override
  public Tensor coordinates(Tensor x, Tensor v) {
    return derivative(LinearAlgebra::logm, x, v);
  }

  @Override
  public Tensor gradient(Tensor x, Tensor euclidean) {
    Tensor log = LinearAlgebra.logm(x);
    return velocity(log, velocity(log, euclidean));
  }

  @Override
  public Tensor mean(Tensor points, Tensor weights) {
    return symmetric(LinearAlgebra.expm(LinearAlgebra.logm(points).mul(weights).sum(0)));
  }

  /** The tangent vector at the matrix with the given logarithm, from its coordinates. */
  private static Tensor velocity(Tensor log, Tensor coordinates) {
    return derivative(LinearAlgebra::expm, log, coordinates);
  }

  /** That of a function of symmetric matrices is its own adjoint, so one backward pass gives it. */
  private static Tensor derivative(UnaryOperator<Tensor> function, Tensor at, Tensor along) {
    Shape shape = at.stopGradient().add(along.stopGradient()).shape();
    return symmetric(Autodiff.vjp(function, at.broadcast(shape), along.broadcast(shape)));
  }
}
