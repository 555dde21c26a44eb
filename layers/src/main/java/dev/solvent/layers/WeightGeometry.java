package dev.solvent.layers;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * How a stored array, a point of the manifold and the weight that a block uses relate. The stored
 * array has the weight's shape, unless the manifold is a lift with another number of unknowns.
 */
final class WeightGeometry {
  final Manifold manifold;
  final Shape weightShape;
  final double scale;

  /** Whether the weight is one matrix on the Stiefel manifold, which has faster forms. */
  final boolean isStiefel;

  private final List<Shape> partShapes = new ArrayList<>();

  /** The widest type that the manifold computes in: a custom one may hold float32 constants. */
  private final DataType widest;

  WeightGeometry(
      String name, Constraint constraint, Shape weightShape, DataType type, NDManager manager) {
    this.weightShape = weightShape;
    scale = constraint.scale;
    long allRows = weightShape.dimension() < 2 ? 1 : weightShape.get(0);
    if (allRows % constraint.blocks != 0) {
      throw new IllegalArgumentException(
          name
              + " has "
              + allRows
              + " rows, which do not split into "
              + constraint.blocks
              + " blocks");
    }
    int rows = Math.toIntExact(allRows / constraint.blocks);
    int columns = Math.toIntExact(weightShape.size() / allRows);
    Manifold block = constraint.family.of(rows, columns);
    manifold =
        constraint.blocks == 1
            ? block
            : Manifolds.product(
                Collections.nCopies(constraint.blocks, block).toArray(Manifold[]::new));
    isStiefel = manifold.equals(Manifolds.stiefel(rows, columns));
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor probe = Tensor.of(scratch.manager().ones(manifold.shape(), type));
      manifold.lift(probe).forEach(part -> partShapes.add(part.shape()));
      Shape first = partShapes.get(0);
      boolean transposed = partShapes.size() == 1 && first.dimension() == 2 && first.get(0) != rows;
      if (transposed || partShapes.stream().mapToLong(Shape::size).sum() != weightShape.size()) {
        throw new IllegalArgumentException(
            name
                + " is a "
                + rows
                + " x "
                + columns
                + " matrix, but its "
                + block.name()
                + " manifold has points of shape "
                + first);
      }
      widest = accepts(probe.toType(DataType.FLOAT64)) ? DataType.FLOAT64 : type;
    }
  }

  Shape storedShape() {
    return manifold.shape().size() == weightShape.size() ? weightShape : manifold.shape();
  }

  Tensor point(Tensor stored) {
    return stored.reshape(manifold.shape());
  }

  /** The weight that a point of the manifold stands for. */
  Tensor weight(Tensor point) {
    List<Tensor> parts = manifold.lift(point);
    Tensor whole = parts.size() == 1 ? parts.get(0) : Flattening.join(parts);
    return (scale == 1 ? whole : whole.mul(scale)).reshape(weightShape);
  }

  /** A point, not yet on the manifold, that stands for about the given weight. */
  Tensor pointOf(Tensor weight) {
    return manifold.unlift(Flattening.split(precise(weight).div(scale).reshape(-1), partShapes));
  }

  Tensor randomPoint(NDManager manager, long seed) {
    return Tensor.of(manifold.randomPoint(manager, widest, seed));
  }

  /** In float32 the rounding of a large Gram matrix would drown the distance being measured. */
  Tensor precise(Tensor tensor) {
    return tensor.toType(widest);
  }

  /**
   * c(W), exact to first order under PyTorch's autograd. With P = W detach(W)ᵀ, the Gram matrix is
   * P + Pᵀ - detach(P), and its backward pass takes one large product instead of two.
   */
  Tensor firstOrderConstraint(Tensor point) {
    if (!isStiefel) {
      return manifold.constraint(point);
    }
    Tensor fixed = point.stopGradient();
    Tensor p =
        isWide() ? LargeProducts.timesTransposed(point, fixed) : fixed.transpose().matMul(point);
    return p.add(p.transpose()).sub(p.stopGradient().add(p.eye(p.size(0))));
  }

  boolean isWide() {
    return manifold.shape().get(0) < manifold.shape().get(1);
  }

  private boolean accepts(Tensor probe) {
    try {
      manifold.dissolve(probe, manifold.constraint(probe));
      return true;
    } catch (IllegalArgumentException mixedTypes) {
      return false;
    } catch (ArithmeticException unluckyProbe) {
      return true;
    }
  }
}
