package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.function.Supplier;

/** The region round a manifold in which A contracts, and the way back into it from outside. */
public interface Basin {
  /** Returns whether a point is inside, given its c and, if that does not settle it, its A. */
  boolean contains(Tensor point, Tensor constraint, Supplier<Tensor> dissolved);

  /**
   * Returns a point of the manifold near one that may be far away.
   *
   * @throws ArithmeticException if there is no way to the manifold from there
   */
  Tensor nearest(Tensor point);

  /** Returns whether projecting a gradient at every step is lost in the cost of the step. */
  boolean projectsCheaply();

  /** Returns the basin of a manifold that is made of copies of a block. */
  static Basin of(Manifold manifold, Manifold block, Tensor origin) {
    Shape shape = block.shape();
    if (shape.dimension() == 2) {
      int rows = (int) shape.get(0);
      int columns = (int) shape.get(1);
      boolean rotations = block.equals(Manifolds.rotations(rows));
      if (rotations
          || block.equals(Manifolds.stiefel(rows, columns))
          || block.equals(Manifolds.grassmann(rows, columns))) {
        return new OrthonormalBasin(manifold, rows, columns, rotations);
      }
    }
    return new MeasuredBasin(manifold, origin);
  }
}
