package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Probes;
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
public final class WeightGeometry {
  public final Manifold manifold;
  public final Basin basin;
  public final Shape weightShape;
  public final double scale;

  /** Whether the weight is one matrix on the Stiefel manifold, which has faster forms. */
  public final boolean isStiefel;

  /** Whether the stored array is the weight itself, which any block may then read. */
  public final boolean storesWeight;

  /** Whether the weight is another function of the point than a multiple. */
  final boolean isLift;

  private final int blocks;

  /** The stored array over the point: 1, unless a TorchScript module reads it for the weight. */
  private final double storedScale;

  private final List<Shape> partShapes = new ArrayList<>();

  /** The widest type that the manifold computes in: a custom one may hold float32 constants. */
  private final DataType widest;

  WeightGeometry(String name, WeightSpec spec, NDArray array, boolean inModule, NDManager manager) {
    weightShape = array.getShape();
    blocks = spec.blocks();
    storedScale = inModule ? spec.scale() : 1;
    DataType type = array.getDataType();
    scale = spec.scale();
    long allRows = weightShape.dimension() < 2 ? 1 : weightShape.get(0);
    if (allRows % blocks != 0) {
      throw new IllegalArgumentException(
          name + " has " + allRows + " rows, which do not split into " + blocks + " blocks");
    }
    int rows = Math.toIntExact(allRows / blocks);
    int columns = Math.toIntExact(weightShape.size() / allRows);
    Manifold block = spec.family().apply(rows, columns);
    manifold =
        blocks == 1
            ? block
            : Manifolds.product(Collections.nCopies(blocks, block).toArray(Manifold[]::new));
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
      isLift = !isOwnLift(Probes.like(probe));
      storesWeight = storedScale == scale && !isLift;
      basin = Basin.of(manifold, block, probe.zerosLike());
    }
    if (inModule && !storesWeight) {
      throw new IllegalArgumentException(
          "A TorchScript module reads "
              + name
              + " as it is stored, and the "
              + block.name()
              + " manifold stores something else, such as factors. Build that layer from DJL blocks.");
    }
  }

  Shape storedShape() {
    return manifold.shape().size() == weightShape.size() ? weightShape : manifold.shape();
  }

  /** The point that a stored array holds. */
  public Tensor point(Tensor stored) {
    return (storedScale == 1 ? stored : stored.div(storedScale)).reshape(manifold.shape());
  }

  /** The array that holds a point. */
  public Tensor stored(Tensor point) {
    return (storedScale == 1 ? point : point.mul(storedScale)).reshape(storedShape());
  }

  /** The weight that a point of the manifold stands for. */
  public Tensor weight(Tensor point) {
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

  /** The weight with each block an identity. A kernel's middle taps come first, then the others. */
  Tensor identity(Tensor like) {
    int rows = weightShape.dimension() < 2 ? 1 : (int) weightShape.get(0);
    int columns = (int) (weightShape.size() / rows);
    int taps = 1;
    int middle = 0;
    for (int axis = 2; axis < weightShape.dimension(); axis++) {
      taps *= (int) weightShape.get(axis);
      middle = middle * (int) weightShape.get(axis) + (int) weightShape.get(axis) / 2;
    }
    int channels = columns / taps;
    double[] values = new double[rows * columns];
    for (int row = 0; row < rows; row++) {
      int inBlock = row % (rows / blocks);
      if (inBlock < columns) {
        values[row * columns + inBlock % channels * taps + (middle + inBlock / channels) % taps] =
            scale;
      }
    }
    return like.constant(values, weightShape.getShape());
  }

  /** In float32 the rounding of a large Gram matrix would drown the distance being measured. */
  Tensor precise(Tensor tensor) {
    return tensor.toType(widest);
  }

  /**
   * c(W), exact to first order under PyTorch's autograd. With P = W detach(W)ᵀ, the Gram matrix is
   * P + Pᵀ - detach(P), and its backward pass takes one large product instead of two.
   */
  public Tensor firstOrderConstraint(Tensor point) {
    if (!isStiefel) {
      return manifold.constraint(point);
    }
    Tensor fixed = point.stopGradient();
    Tensor p =
        isWide() ? LargeProducts.timesTransposed(point, fixed) : fixed.transpose().matMul(point);
    return p.add(p.transpose()).sub(p.stopGradient().add(p.eye(p.size(0))));
  }

  /** Whether the point is a matrix with fewer rows than columns. */
  public boolean isWide() {
    return manifold.shape().get(0) < manifold.shape().get(1);
  }

  private boolean isOwnLift(Tensor probe) {
    Tensor lifted = Flattening.join(manifold.lift(probe));
    return lifted.size() == probe.size() && lifted.sub(probe.reshape(-1)).norm().toDouble() == 0;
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
