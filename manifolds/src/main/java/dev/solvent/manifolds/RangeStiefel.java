package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.List;

/**
 * Set: matrices with orthonormal columns whose range holds the unit vector e.
 *
 * <p>Constraint: C = XᵀX - I and XXᵀe - e. Dissolving map: A(X) = X - XC / 2 + X (C - I) vvᵀ + evᵀ,
 * where v = Xᵀe.
 */
record RangeStiefel(Tensor direction, int columns) implements Manifold {
  @Override
  public String name() {
    return "stiefelWithRange";
  }

  @Override
  public Shape shape() {
    return new Shape(direction.size(), columns);
  }

  @Override
  public Tensor constraint(Tensor x) {
    Tensor e = unit(Checks.point(this, x));
    Tensor gram = x.transpose().matMul(x).sub(x.eye(columns));
    return Tensor.concat(0, List.of(gram.reshape(-1), x.matMul(e.matMul(x)).sub(e)));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    long split = (long) columns * columns;
    Tensor c = constraint.slice(0, 0, split).reshape(columns, columns);
    Tensor v = unit(x).matMul(x);
    Tensor shift = x.matMul(c.matMul(v)).sub(constraint.slice(0, split, constraint.size()));
    return x.addScaled(x.matMul(c), -0.5).add(shift.outer(v));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> {
          Tensor others = random.gaussian(direction.size(), columns - 1);
          Tensor basis =
              LinearAlgebra.qr(Tensor.concat(1, List.of(unit(others).expandDims(1), others))).q();
          return basis.matMul(random.orthonormal(columns, columns));
        });
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  private Tensor unit(Tensor like) {
    Tensor e = direction.toType(like.dataType());
    return e.div(e.norm());
  }
}
