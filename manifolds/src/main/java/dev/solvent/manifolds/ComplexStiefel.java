package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.ComplexTensor;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Set: complex matrices with orthonormal columns, stored with a last axis of size 2.
 *
 * <p>Constraint: c(X) = XᴴX - I. Dissolving map: A(X) = X - X c(X) / 2.
 */
record ComplexStiefel(boolean subspaces, int rows, int columns) implements Manifold {
  @Override
  public String name() {
    return subspaces ? "complexGrassmann" : "complexStiefel";
  }

  @Override
  public Shape shape() {
    return new Shape(rows, columns, 2);
  }

  @Override
  public Tensor constraint(Tensor x) {
    ComplexTensor gram = inner(Checks.point(this, x), x);
    return new ComplexTensor(gram.real().sub(x.eye(columns)), gram.imaginary()).toPairs();
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return x.addScaled(combine(x, ComplexTensor.ofPairs(constraint)), -0.5);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager, type, seed, random -> finish(random.gaussian(rows, columns, 2)));
  }

  /** The polar factor, found as that of the real matrix [[Re, -Im], [Im, Re]]. */
  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(
        Checks.point(this, x),
        scratch -> {
          Tensor polar =
              new Stiefel(Stiefel.Kind.STIEFEL, 2 * rows, 2 * columns)
                  .finish(asReal(x))
                  .slice(1, 0, columns);
          return new ComplexTensor(polar.slice(0, 0, rows), polar.slice(0, rows, 2L * rows))
              .toPairs();
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> {
      ComplexTensor overlap = inner(x, v);
      return v.addScaled(combine(x, overlap.add(overlap.adjoint())), -0.5);
    };
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    return subspaces ? tangent.sub(combine(x, inner(x, tangent))) : tangent;
  }

  static Tensor asReal(Tensor pairs) {
    ComplexTensor z = ComplexTensor.ofPairs(pairs);
    Tensor top = Tensor.concat(1, List.of(z.real(), z.imaginary().neg()));
    return Tensor.concat(0, List.of(top, Tensor.concat(1, List.of(z.imaginary(), z.real()))));
  }

  private static ComplexTensor inner(Tensor x, Tensor v) {
    return ComplexTensor.ofPairs(x).adjoint().matMul(ComplexTensor.ofPairs(v));
  }

  private static Tensor combine(Tensor x, ComplexTensor small) {
    return ComplexTensor.ofPairs(x).matMul(small).toPairs();
  }
}
