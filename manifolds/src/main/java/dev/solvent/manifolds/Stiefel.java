package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;

/**
 * Set: matrices with orthonormal columns when tall, and orthonormal rows when wide.
 *
 * <p>For a tall X, constraint: c(X) = XᵀX - I. Dissolving map: A(X) = X - X c(X) / 2.
 */
record Stiefel(Kind kind, int rows, int columns) implements Manifold {
  private static final int MOST_PASSES = 45;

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
    return Workspace.compute(
        start,
        scratch -> {
          Tensor gram = inner(Checks.point(this, start), start);
          Tensor x;
          if (gram.sub(gram.eye(gram.size(0))).norm().toDouble() < 0.9) {
            x = combine(start, inverseRoot(gram));
          } else {
            // A contracts only singular values below √3, so bring the largest to at most 1. A
            // second
            // round restores the digits that the squared condition number costs the first.
            double bound = Math.min(gram.norm().toDouble(), gram.abs().sum(1).max().toDouble());
            x = combine(start, inverseRoot(gram.div(bound)).div(Math.sqrt(bound)));
            x = combine(x, inverseRoot(inner(x, x)));
          }
          if (kind == Kind.ROTATIONS && Determinant.isNegative(x)) {
            throw Finishing.unreachable(this, "its determinant is negative");
          }
          return x;
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> {
      Tensor overlap = inner(x, v);
      return v.addScaled(combine(x, overlap.add(overlap.transpose())), -0.5);
    };
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    return kind == Kind.GRASSMANN ? tangent.sub(combine(x, inner(x, tangent))) : tangent;
  }

  /**
   * G^(-1/2), by repeating A on the small side alone: each pass maps c = G - I to c² (c - 3I) / 4.
   */
  private Tensor inverseRoot(Tensor gram) {
    Tensor identity = gram.eye(gram.size(0));
    Tensor c = gram.sub(identity);
    double size = c.norm().toDouble();
    Tensor root = null;
    double lastPass = Math.sqrt(NativeArrays.epsilon(c.dataType()));
    for (int pass = 0; pass < MOST_PASSES && Double.isFinite(size); pass++) {
      root = root == null ? identity.addScaled(c, -0.5) : root.addScaled(root.matMul(c), -0.5);
      if (size <= lastPass) {
        return root;
      }
      c = c.matMul(c).matMul(c.addScaled(identity, -3)).mul(0.25);
      size = c.norm().toDouble();
    }
    throw Finishing.unreachable(
        this, "its " + (rows < columns ? "rows" : "columns") + " are dependent or not finite");
  }

  private Tensor inner(Tensor x, Tensor v) {
    return rows < columns ? v.matMul(x.transpose()) : x.transpose().matMul(v);
  }

  private Tensor combine(Tensor x, Tensor small) {
    return rows < columns ? small.matMul(x) : x.matMul(small);
  }
}
