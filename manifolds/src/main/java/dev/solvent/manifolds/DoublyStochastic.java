package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.KnowsMultipliers;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Set: matrices P that are not negative, whose rows sum to 1 and whose columns have equal sums. A
 * point is X with P = X ∘ X, so the corners of the set, the permutations, are within reach.
 *
 * <p>Constraint: the errors in the sums of P's rows and columns. Dissolving map: X with its columns
 * scaled by a Newton step for their sums, and then its rows normalised. Scaling rows and columns in
 * turn, as Sinkhorn does, has the same limit, but slows to a crawl near a permutation.
 */
record DoublyStochastic(Shape shape) implements Manifold, Power.Batchable, KnowsMultipliers {
  private static final int[] ALONG_ROWS = {-1};
  private static final int[] ALONG_COLUMNS = {-2};
  private static final int MOST_PASSES = 200;

  @Override
  public String name() {
    return "doublyStochastic";
  }

  @Override
  public Manifold batched(int copies) {
    return new DoublyStochastic(new Shape(copies).addAll(shape));
  }

  @Override
  public Tensor constraint(Tensor x) {
    Tensor p = Checks.point(this, x).square();
    return Tensor.concat(-1, List.of(p.sum(-1).sub(1), p.sum(-2).sub(columnSum())));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    Tensor swept = sweep(x);
    return scaleColumns(swept, newtonStep(swept.square()).tanh());
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager, type, seed, random -> finish(random.gaussian(shape.getShape()).mul(0.25).exp()));
  }

  /**
   * The logarithms of the column scales minimise a convex function. A Newton step whose entries
   * span r lowers it for certain once it is cut by the factor log(1 + r) / r.
   */
  @Override
  public Tensor finish(Tensor start) {
    double rounding = 4 * NativeArrays.epsilon(start.dataType()) * Math.max(1, columnSum());
    return Workspace.compute(
        Checks.point(this, start),
        scratch -> {
          Tensor x = start;
          double previous = Double.POSITIVE_INFINITY;
          for (int pass = 0; pass < MOST_PASSES; pass++) {
            x = sweep(x);
            Tensor p = x.square();
            double size = shortfall(p).abs().max().toDouble();
            if (size <= rounding * (size > previous / 2 ? 30 : 1)) {
              return x;
            } else if (Double.isNaN(size)) {
              break;
            }
            previous = size;
            Tensor step = newtonStep(p);
            Tensor span = step.max(ALONG_ROWS, true).sub(step.min(ALONG_ROWS, true)).add(rounding);
            x = scaleColumns(x, step.mul(span.log1p().div(span)));
            scratch.keepOnly(x);
          }
          throw Finishing.unreachable(
              this, "it is not finite, or its zeros leave no way to balance the rows and columns");
        });
  }

  /**
   * Normal vectors are X ∘ (a1ᵀ + 1bᵀ). Near a permutation, b hangs on entries of P that are far
   * below the rounding of the large ones. The second round sees a vector of their size, and gets
   * them right.
   */
  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    Tensor laplacian = laplacian(x.square(), 0);
    UnaryOperator<Tensor> round = v -> alongRows(x, v.sub(x.mul(columnPart(x, laplacian, v))));
    return v -> round.apply(round.apply(v));
  }

  @Override
  public Tensor multipliers(Tensor x, Tensor normal) {
    Tensor b = columnPart(x, laplacian(x.square(), 0), normal);
    Tensor a = x.mul(normal.sub(x.mul(b))).sum(-1);
    return Tensor.concat(-1, List.of(a, b.squeeze(-2))).mul(0.5);
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    return List.of(x.square());
  }

  /** No gradient would ever move an exact zero, so what is not positive becomes merely small. */
  @Override
  public Tensor unlift(List<Tensor> parts) {
    Tensor p = Checks.onlyPart(name(), parts, shape);
    return Tensor.where(p.lte(0), p.abs().mean().mul(1e-4), p).sqrt();
  }

  @Override
  public String toString() {
    return name() + shape;
  }

  private double columnSum() {
    return (double) shape.get(shape.dimension() - 2) / (double) shape.tail();
  }

  private Tensor shortfall(Tensor p) {
    return p.sum(ALONG_COLUMNS, true).neg().add(columnSum());
  }

  /** One of Sinkhorn's rounds, which ends with unit rows. */
  private static Tensor sweep(Tensor x) {
    return normalize(normalize(x, ALONG_COLUMNS), ALONG_ROWS);
  }

  private static Tensor scaleColumns(Tensor x, Tensor logScalesOfP) {
    return normalize(x.mul(logScalesOfP.mul(0.5).exp()), ALONG_ROWS);
  }

  private static Tensor normalize(Tensor x, int[] axis) {
    return x.div(x.norm(axis, true));
  }

  /** Shortfalls at the rounding level call for no step, however weak the links. */
  private Tensor newtonStep(Tensor p) {
    return solve(laplacian(p, 16 * NativeArrays.epsilon(p.dataType())), shortfall(p));
  }

  /** The b of the normal vector nearest to v. */
  private static Tensor columnPart(Tensor x, Tensor laplacian, Tensor v) {
    return solve(laplacian, x.mul(alongRows(x, alongRows(x, v))).sum(ALONG_COLUMNS, true));
  }

  private static Tensor alongRows(Tensor x, Tensor v) {
    return v.sub(x.mul(x.mul(v).sum(ALONG_ROWS, true)));
  }

  /**
   * How the column sums change with the logarithms of their scales, while the rows keep theirs: the
   * Laplacian of the graph PᵀP. Scaling all columns alike does nothing, and at a permutation no
   * scaling does, so a term of rank 1 and a ridge make it invertible.
   */
  private static Tensor laplacian(Tensor p, double ridge) {
    double epsilon = NativeArrays.epsilon(p.dataType());
    Tensor gram = p.matrixTranspose().matMul(p);
    Tensor links = gram.sub(gram.diagonal().diagonalMatrix());
    Tensor degrees = links.sum(-1).mul(1 + 4 * epsilon).add(ridge + epsilon * epsilon);
    Tensor shares = degrees.div(degrees.sum(ALONG_ROWS, true));
    return degrees
        .diagonalMatrix()
        .sub(links)
        .add(degrees.expandDims(-1).mul(shares.expandDims(-2)));
  }

  private static Tensor solve(Tensor matrix, Tensor row) {
    return LinearAlgebra.solve(matrix, row.matrixTranspose()).matrixTranspose();
  }
}
