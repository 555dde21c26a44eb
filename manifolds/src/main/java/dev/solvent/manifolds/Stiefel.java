package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Bending;
import dev.solvent.manifolds.internal.Determinant;
import dev.solvent.manifolds.internal.KnowsMultipliers;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Set: matrices with orthonormal columns when tall, and orthonormal rows when wide.
 *
 * <p>For a tall X, constraint: c(X) = XᵀX - I. Dissolving map: A(X) = X - X c(X) / 2.
 */
record Stiefel(Kind kind, int rows, int columns)
    implements Manifold, Bending.Source, KnowsMultipliers {
  // A solver calls these two at every step, so each is one kernel.
  private static final String TALL =
      """
      wide = torch.lt(torch.size(point, 0), torch.size(point, 1))
      x = torch.t(point) if wide else point
      """;

  private static final Kernel PROJECT =
      Kernel.of(
          "point: Tensor, vector: Tensor",
          TALL
              + """
      overlap = torch.mm(torch.t(x), torch.t(vector) if wide else vector)
      twice = torch.add(overlap, torch.t(overlap))
      torch.addmm(vector, twice, point, alpha=-0.5) if wide else torch.addmm(vector, point, twice, alpha=-0.5)
      """);

  // Repeats A on the small side alone: a pass maps c to c² (c - 3I) / 4, and only the product of
  // the factors I - c / 2 touches X. A contracts only singular values below √3, so a distant X is
  // scaled first. A second round restores the digits that its squared condition number cost.
  private static final Kernel POLAR =
      Kernel.of(
          "point: Tensor, enough: float",
          TALL
              + """
      eye = torch.eye(torch.size(x, 1), dtype=ops.prim.dtype(x), device=ops.prim.device(x))
      near = False
      size = 0.0
      for _ in range(2):
        if not near and torch.le(size, enough):
          gram = torch.mm(torch.t(x), x)
          c = torch.sub(gram, eye)
          size = float(torch.linalg_vector_norm(c))
          near = torch.lt(size, 0.9)
          root = torch.add(eye, c, alpha=-0.5)
          if not near:
            bound = torch.minimum(torch.linalg_vector_norm(gram), torch.max(torch.sum(torch.abs(gram), [1])))
            c = torch.sub(torch.div(gram, bound), eye)
            root = torch.div(torch.add(eye, c, alpha=-0.5), torch.sqrt(bound))
            size = float(torch.linalg_vector_norm(c))
          passes = 0
          while torch.gt(size, enough) and torch.lt(passes, 45):
            square = torch.mm(c, c)
            c = torch.addmm(square, square, c, beta=-0.75, alpha=0.25)
            root = torch.addmm(root, root, c, alpha=-0.5)
            size = float(torch.linalg_vector_norm(c))
            passes = torch.add(passes, 1)
          x = torch.t(torch.mm(torch.t(root), torch.t(x))) if wide else torch.mm(x, root)
      [torch.t(x) if wide else x] if near and torch.le(size, enough) else annotate(List[Tensor], [])
      """);

  enum Kind {
    STIEFEL,
    GRASSMANN,
    ROTATIONS
  }

  @Override
  public String name() {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public Shape shape() {
    return new Shape(rows, columns);
  }

  @Override
  public Tensor constraint(Tensor x) {
    return inner(Checks.point(this, x), x).sub(x.eye(Math.min(rows, columns)));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return x.addScaled(combine(x, constraint), -0.5);
  }

  /** Square matrices fall in two components; neighbouring seeds take one each. */
  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> {
          Tensor q = random.orthonormal(rows, columns);
          boolean reflection = kind != Kind.ROTATIONS && (seed & 1) == 1;
          if (rows != columns || reflection == Determinant.isNegative(q)) {
            return q;
          }
          return Tensor.concat(0, List.of(q.slice(0, 0, 1).neg(), q.slice(0, 1, rows)));
        });
  }

  /** The nearest point, which is the polar factor. */
  @Override
  public Tensor finish(Tensor start) {
    Tensor x = polar(Checks.point(this, start));
    if (kind == Kind.ROTATIONS && Determinant.isNegative(x)) {
      x.array().close();
      throw Finishing.unreachable(this, "its determinant is negative");
    }
    return x;
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    SmallStiefel small = new SmallStiefel(rows, columns);
    return v ->
        small.suits(Checks.point(this, v)) && small.suits(Checks.point(this, x))
            ? small.project(x, v)
            : Tensor.of(PROJECT.array(Workspace.managerFor(v.array()), x.array(), v.array()));
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    return kind == Kind.GRASSMANN ? tangent.sub(combine(x, inner(x, tangent))) : tangent;
  }

  @Override
  public Tensor multipliers(Tensor x, Tensor normal) {
    return inner(x, normal).div(2);
  }

  /** Near a square shape, the eigenvectors cost more than they save. */
  @Override
  public @Nullable Bending bendingAt(Tensor x, Tensor gradient) {
    int order = Math.min(rows, columns);
    if (order == 1 || 2L * order > Math.max(rows, columns)) {
      return null;
    }
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(inner(x, gradient));
    Tensor vectors = eigen.vectors();
    return new Bending() {
      @Override
      public Tensor multipliers() {
        return eigen.values();
      }

      @Override
      public Tensor energies(Tensor v) {
        return inner(v, v).matMul(vectors).mul(vectors).sum(0).relu();
      }

      @Override
      public Scaling scaling(Tensor factors) {
        return new Scaling(vectors.mul(factors).matMul(vectors.transpose()), Stiefel.this::combine);
      }
    };
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  private Tensor polar(Tensor start) {
    double enough = Math.sqrt(NativeArrays.epsilon(start.dataType()));
    SmallStiefel small = new SmallStiefel(rows, columns);
    Tensor near = small.suits(start) ? small.polar(start, enough) : null;
    if (near != null) {
      return near;
    }
    NDArray[] polar = POLAR.arrays(Workspace.managerFor(start.array()), start.array(), enough);
    if (polar.length == 0) {
      throw Finishing.unreachable(
          this, "its " + (rows < columns ? "rows" : "columns") + " are dependent or not finite");
    }
    return Tensor.of(polar[0]);
  }

  private Tensor inner(Tensor x, Tensor v) {
    return rows < columns ? v.matMul(x.transpose()) : x.transpose().matMul(v);
  }

  private Tensor combine(Tensor x, Tensor small) {
    return rows < columns ? small.matMul(x) : x.matMul(small);
  }
}
