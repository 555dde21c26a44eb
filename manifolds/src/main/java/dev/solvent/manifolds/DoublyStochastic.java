package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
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
record DoublyStochastic(Shape shape) implements Manifold, Power.Batchable {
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
    Tensor p = swept.square();
    return scaleColumns(swept, solveLaplacian(p, shortfall(p)).tanh());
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
            Tensor shortfall = shortfall(p);
            double size = shortfall.abs().max().toDouble();
            if (size <= rounding * (size > previous / 2 ? 30 : 1)) {
              return x;
            } else if (Double.isNaN(size)) {
              break;
            }
            previous = size;
            Tensor step = solveLaplacian(p, shortfall);
            Tensor span = step.max(ALONG_ROWS, true).sub(step.min(ALONG_ROWS, true)).add(rounding);
            x = scaleColumns(x, step.mul(span.log1p().div(span)));
            scratch.keepOnly(x);
          }
          throw Finishing.unreachable(
              this, "it is not finite, or its zeros leave no way to balance the rows and columns");
        });
  }

  /** Normal vectors are X ∘ (a1ᵀ + 1bᵀ). With the rows' part taken out, b solves a Laplacian. */
  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    UnaryOperator<Tensor> alongRows = v -> v.sub(x.mul(x.mul(v).sum(ALONG_ROWS, true)));
    Tensor laplacian = laplacian(x.square());
    return v -> {
      Tensor level = alongRows.apply(v);
      Tensor b = solve(laplacian, x.mul(level).sum(ALONG_COLUMNS, true));
      return level.sub(alongRows.apply(x.mul(b)));
    };
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    return List.of(x.square());
  }

  /** No gradient would ever move an exact zero, so what is not positive becomes merely small. */
  @Override
  public Tensor unlift(List<Tensor> parts) {
    Tensor p = Checks.onlyPart(this, parts, shape);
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

  private static Tensor solveLaplacian(Tensor p, Tensor row) {
    return solve(laplacian(p), row);
  }

  /**
   * How the column sums change with the logarithms of their scales, while the rows keep theirs: the
   * Laplacian of the graph PᵀP. Scaling all columns alike does nothing, and at a permutation no
   * scaling does, so a constant and a ridge make it invertible.
   */
  private static Tensor laplacian(Tensor p) {
    long n = p.size(-1);
    Tensor gram = p.matrixTranspose().matMul(p);
    Tensor links = gram.sub(gram.diagonal().diagonalMatrix());
    Tensor degrees = links.sum(-1);
    double ridge = 16 * NativeArrays.epsilon(p.dataType());
    return degrees.mul(1 + ridge).add(ridge).diagonalMatrix().sub(links).add(1.0 / n);
  }

  private static Tensor solve(Tensor matrix, Tensor row) {
    return LinearAlgebra.solve(matrix, row.matrixTranspose()).matrixTranspose();
  }
}
