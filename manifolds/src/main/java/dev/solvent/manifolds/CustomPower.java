package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Batched;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A stack of points of a custom manifold. The Jacobian has a block for each, and one backward pass
 * gives the same row of every block.
 */
final class CustomPower extends Power {
  private final boolean hasOwnMap;

  CustomPower(Custom base, int copies) {
    super(base, copies);
    hasOwnMap = base.ownMap() != null;
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return hasOwnMap || hasFewLargeBlocks(constraint)
        ? super.dissolve(x, constraint)
        : gaussNewton(x, constraint);
  }

  /**
   * Draws for all at once; if any of them does not arrive, the base's patient search takes over.
   */
  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    try {
      return RandomPoints.draw(
          manager,
          type,
          seed,
          random -> repeatMap(random.gaussian(shape().getShape()).toType(type)));
    } catch (ArithmeticException astray) {
      return super.randomPoint(manager, type, seed);
    }
  }

  @Override
  public Tensor finish(Tensor x) {
    try {
      return repeatMap(x);
    } catch (ArithmeticException astray) {
      return super.finish(x);
    }
  }

  /** The second round undoes the bias of the normal matrix's ridge. */
  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    if (hasFewLargeBlocks(constraint(x))) {
      List<UnaryOperator<Tensor>> each =
          x.unstack(0).stream().map(base::tangentProjection).toList();
      return v ->
          Tensor.stack(
              0, IntStream.range(0, copies).mapToObj(i -> each.get(i).apply(v.get(i))).toList());
    }
    Tensor blocks = jacobianBlocks(x);
    Tensor normal = Batched.map(ConstraintJacobian::normalMatrix, blocks);
    UnaryOperator<Tensor> round =
        v -> lessSolution(v, blocks, normal, blocks.matMul(v.reshape(copies, -1, 1)));
    return v -> round.apply(round.apply(v));
  }

  private Tensor repeatMap(Tensor start) {
    return Workspace.compute(
        start,
        scratch -> {
          Tensor x = Finishing.repeatDissolving(this, start);
          // This is where the base tests a map of the user's own.
          if (hasOwnMap) {
            base.finish(x.get(0));
          }
          return x;
        });
  }

  /** {@link GaussNewton}'s step, block by block. */
  private Tensor gaussNewton(Tensor x, Tensor constraint) {
    Tensor blocks = jacobianBlocks(x);
    Tensor c = constraint.reshape(copies, -1, 1);
    Tensor damping = map((one, point) -> one.dot(one).div(point.dot(point).add(1)), c, x);
    Tensor normal =
        Batched.map(ConstraintJacobian::normalMatrix, blocks)
            .add(c.eye(c.size(1)).mul(damping.reshape(copies, 1, 1)));
    return lessSolution(x, blocks, normal, c);
  }

  /** Shaped (copies, constraints, unknowns). */
  private Tensor jacobianBlocks(Tensor x) {
    return Autodiff.jacobian(all -> constraint(all).sum(0), x)
        .reshape(-1, copies, base.shape().size())
        .transpose(1, 0, 2);
  }

  /** A pass for each row then costs more than the base's own way for each copy. */
  private boolean hasFewLargeBlocks(Tensor constraint) {
    return constraint.size() / copies > Math.max(copies, ConstraintJacobian.MOST_DENSE_ROWS);
  }

  private static Tensor lessSolution(Tensor x, Tensor blocks, Tensor normal, Tensor right) {
    return x.sub(
        blocks.matrixTranspose().matMul(LinearAlgebra.solve(normal, right)).reshape(x.shape()));
  }
}
