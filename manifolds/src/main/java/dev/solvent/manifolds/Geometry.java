package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.geometry.AffineInvariant;
import dev.solvent.manifolds.internal.geometry.Grassmann;
import dev.solvent.manifolds.internal.geometry.Hyperbolic;
import dev.solvent.manifolds.internal.geometry.Implicit;
import dev.solvent.manifolds.internal.geometry.LogEuclidean;
import dev.solvent.manifolds.internal.geometry.Metric;
import dev.solvent.manifolds.internal.geometry.Rotations;
import dev.solvent.manifolds.internal.geometry.Sphere;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * A manifold with a metric: distances, geodesics, parallel transport and means.
 *
 * <p>Every method takes points, or batches of them along any leading axes, which broadcast. A
 * tangent vector has the shape of its point. Points are taken to be on the manifold and vectors to
 * be tangent; only their shapes are checked. The results have first and second derivatives, on the
 * tape and under PyTorch's autograd.
 *
 * <p>Where several shortest paths join two points, as at the poles of a sphere, {@link #log} and
 * {@link #transport} take the same one of them.
 */
public final class Geometry {
  private final String name;
  private final Manifold manifold;
  private final Shape shape;
  private final Metric metric;

  private Geometry(String name, Manifold manifold, Metric metric, long... shape) {
    this.name = name;
    this.manifold = manifold;
    this.shape = new Shape(shape);
    this.metric = metric;
  }

  /** Unit vectors with this many entries. The distance is the angle between two. */
  public static Geometry sphere(int size) {
    require(size >= 2, "sphere needs a size of at least 2, not " + size);
    return new Geometry("sphere", Manifolds.sphere(size), new Sphere(), size);
  }

  /** Rotation matrices in the Frobenius metric, so a turn by θ in one plane has length √2 θ. */
  public static Geometry rotations(int order) {
    require(order >= 2, "rotations needs an order of at least 2, not " + order);
    return new Geometry("rotations", Manifolds.rotations(order), new Rotations(), order, order);
  }

  /**
   * Subspaces, each as a tall matrix with orthonormal columns. The distance is the norm of the
   * principal angles. A point that is returned may be any basis of its subspace.
   */
  public static Geometry grassmann(int rows, int columns) {
    require(
        0 < columns && columns < rows,
        "grassmann needs a column, and more rows than columns, not " + rows + " x " + columns);
    return new Geometry(
        "grassmann", Manifolds.grassmann(rows, columns), new Grassmann(), rows, columns);
  }

  /** Positive definite matrices, at the distance ‖log(X^(-1/2) Y X^(-1/2))‖. */
  public static Geometry affineInvariant(int order) {
    return new Geometry(
        "affineInvariant", Manifolds.positiveDefinite(order), new AffineInvariant(), order, order);
  }

  /** Positive definite matrices, at the distance ‖log X - log Y‖. */
  public static Geometry logEuclidean(int order) {
    return new Geometry(
        "logEuclidean", Manifolds.positiveDefinite(order), new LogEuclidean(), order, order);
  }

  /**
   * Hyperbolic space of curvature -1, as {@link Manifolds#hyperboloid}: a point has one entry more
   * than the dimension. {@link PoincareBall} converts to and from the ball.
   */
  public static Geometry hyperbolic(int dimension) {
    require(dimension >= 1, "hyperbolic needs a dimension of at least 1, not " + dimension);
    return new Geometry(
        "hyperbolic", Manifolds.hyperboloid(dimension + 1), new Hyperbolic(), dimension + 1L);
  }

  /** Returns the set of the points, for a solver. */
  public Manifold manifold() {
    return manifold;
  }

  /** Returns the shape of one point. */
  public Shape shape() {
    return shape;
  }

  /** Returns random points along a first axis. The same seed gives the same points. */
  public NDArray randomPoints(NDManager manager, DataType type, int count, long seed) {
    Manifold stack = Manifolds.power(manifold, count);
    return RandomPoints.draw(manager, type, seed, random -> stack.lift(random.point(stack)).get(0));
  }

  /**
   * Returns the length of a shortest path, for each pair. Between equal points its gradient is 0.
   */
  public Tensor distance(Tensor x, Tensor y) {
    return numbers("distance", () -> metric.distance(x, y), x, y);
  }

  /** Returns where the geodesic that leaves x with velocity v is at time 1. */
  public Tensor exp(Tensor x, Tensor v) {
    return arrays("exp", () -> metric.exp(x, v), x, v);
  }

  /** Returns the shortest v at x with exp(x, v) = y. */
  public Tensor log(Tensor x, Tensor y) {
    return arrays("log", () -> metric.log(x, y), x, y);
  }

  /** Carries a tangent vector at x to y, parallel to itself along the shortest path. */
  public Tensor transport(Tensor x, Tensor y, Tensor v) {
    return arrays("transport", () -> metric.transport(x, y, v), x, y, v);
  }

  /** Returns the inner product of two tangent vectors at x. */
  public Tensor inner(Tensor x, Tensor u, Tensor v) {
    return numbers("inner", () -> metric.inner(x, u, v), x, u, v);
  }

  /** Returns the length of a tangent vector at x. */
  public Tensor norm(Tensor x, Tensor v) {
    return numbers("norm", () -> metric.norm(x, v), x, v);
  }

  /** Makes any array a tangent vector at x. One that is tangent already stays as it is. */
  public Tensor tangent(Tensor x, Tensor v) {
    return arrays("tangent", () -> metric.tangent(x, v), x, v);
  }

  /** Returns the direction of steepest ascent in the metric, given the Euclidean gradient at x. */
  public Tensor gradient(Tensor x, Tensor euclidean) {
    return arrays("gradient", () -> metric.gradient(x, euclidean), x, euclidean);
  }

  /** As {@link #mean(Tensor, Tensor)}, with equal weights. */
  public Tensor mean(Tensor points) {
    Shape count = new Shape(batchOfMean(points).get(0));
    return tidily(() -> mean(points, points.constant(1).broadcast(count)), points);
  }

  /**
   * Returns the point with the least weighted sum of squared distances to the points along the
   * first axis. On the sphere, the rotations and the Grassmann manifold, widely spread points have
   * several local means, and this is one of them.
   *
   * @param weights a vector with one weight for each point, or an array with all the leading axes
   *     of the points. They must not be negative, and need not sum to 1.
   * @throws ArithmeticException if the points are too far out for their precision
   */
  public Tensor mean(Tensor points, Tensor weights) {
    Shape batch = batchOfMean(points);
    require(
        weights.shape().equals(batch) || weights.shape().equals(batch.slice(0, 1)),
        "mean of points of shape "
            + points.shape()
            + " needs a weight for each along the first axis, not weights of shape "
            + weights.shape());
    return tidily(
        () -> {
          Tensor shares = weights.div(weights.sum(0));
          require(
              weights.min().toDouble() >= 0 && Double.isFinite(shares.sum().toDouble()),
              "mean needs finite weights that are not negative, and not all zero");
          while (shares.rank() < points.rank()) {
            shares = shares.expandDims(-1);
          }
          return metric.mean(points, shares);
        },
        points,
        weights);
  }

  @Override
  public String toString() {
    return name + shape;
  }

  private Tensor numbers(String op, Supplier<Tensor> formula, Tensor... inputs) {
    Shape batch = batch(op, inputs);
    Shape kept =
        batch.addAll(new Shape(LongStream.range(0, shape.dimension()).map(i -> 1).toArray()));
    return tidily(() -> formula.get().broadcast(kept).reshape(batch), inputs);
  }

  private Tensor arrays(String op, Supplier<Tensor> formula, Tensor... inputs) {
    Shape result = batch(op, inputs).addAll(shape);
    return tidily(() -> formula.get().broadcast(result), inputs);
  }

  private Shape batchOfMean(Tensor points) {
    Shape batch = batch("mean", points);
    require(
        batch.dimension() > 0 && batch.size() > 0,
        "mean on " + this + " needs points along a first axis, not the shape " + points.shape());
    return batch;
  }

  /** The leading axes that the inputs broadcast to. */
  private Shape batch(String op, Tensor... inputs) {
    int rank = Arrays.stream(inputs).mapToInt(Tensor::rank).max().orElseThrow();
    long[] batch = new long[Math.max(0, rank - shape.dimension())];
    Arrays.fill(batch, 1);
    for (Tensor input : inputs) {
      int leading = input.rank() - shape.dimension();
      boolean fits = leading >= 0 && input.shape().slice(leading).equals(shape);
      for (int axis = 0; fits && axis < leading; axis++) {
        int at = batch.length - leading + axis;
        fits = input.size(axis) == 1 || batch[at] == 1 || batch[at] == input.size(axis);
        batch[at] = batch[at] == 1 ? input.size(axis) : batch[at];
      }
      if (!fits) {
        throw new IllegalArgumentException(
            op
                + " on "
                + this
                + " needs shapes that end in "
                + shape
                + " and otherwise broadcast, not "
                + Arrays.stream(inputs).map(Tensor::shape).toList());
      }
    }
    return new Shape(batch);
  }

  /** Frees the formula's temporaries, unless a derivative will need them. */
  private static Tensor tidily(Supplier<Tensor> formula, Tensor... inputs) {
    return Arrays.stream(inputs).anyMatch(Implicit::isDifferentiated)
        ? formula.get()
        : Workspace.compute(inputs[0], scratch -> formula.get().stopGradient());
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }
}
