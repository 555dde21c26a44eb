package dev.solvent.manifolds;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.ComplexTensor;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The manifolds. Those that take a number of rows and of columns can be handed to a layer as they
 * are, as in {@code optManifold(Manifolds::oblique)}.
 *
 * <p>A matrix given here is not copied, and must stay open while the manifold is in use. A complex
 * point has a last axis of size 2, and {@link ComplexTensor#ofPairs} reads it.
 */
public final class Manifolds {
  private Manifolds() {}

  /** All arrays of a shape: no constraint. */
  public static Manifold euclidean(int... shape) {
    return new Euclidean(Checks.positive("euclidean", shape));
  }

  /** Arrays of a shape whose Euclidean, or Frobenius, norm is 1. */
  public static Manifold sphere(int... shape) {
    return new UnitNorm("sphere", Checks.positive("sphere", shape), 0);
  }

  /** Matrices with rows of norm 1. */
  public static Manifold oblique(int rows, int columns) {
    return new UnitNorm("oblique", Checks.positive("oblique", rows, columns), 1);
  }

  /** Matrices with orthonormal columns if tall, and with orthonormal rows if wide. */
  public static Manifold stiefel(int rows, int columns) {
    Checks.positive("stiefel", rows, columns);
    return new Stiefel(Stiefel.Kind.STIEFEL, rows, columns);
  }

  /** Subspaces, each as an orthonormal basis. The objective should not depend on which basis. */
  public static Manifold grassmann(int rows, int columns) {
    Checks.positive("grassmann", rows, columns);
    return new Stiefel(Stiefel.Kind.GRASSMANN, rows, columns);
  }

  /** Orthogonal matrices with determinant 1. */
  public static Manifold rotations(int order) {
    Checks.positive("rotations", order);
    return new Stiefel(Stiefel.Kind.ROTATIONS, order, order);
  }

  /**
   * Motions p ↦ Rp + t of the plane (dimension 2), of space (3) or beyond, as matrices [[R, t], [0,
   * 1]] with one row and column more than the dimension.
   */
  public static Manifold rigidMotions(int dimension) {
    Checks.positive("rigidMotions", dimension);
    return new RigidMotions(rotations(dimension), dimension);
  }

  /** Matrices with XᵀBX = I, for a positive semidefinite B. */
  public static Manifold generalizedStiefel(Tensor b, int columns) {
    return QuadraticFamilies.generalized(false, b, columns);
  }

  /** Matrices with XᵀBX = I, for a sparse, positive semidefinite B. */
  public static Manifold generalizedStiefel(SparseMatrix b, int columns) {
    return QuadraticFamilies.generalized(false, b, columns);
  }

  /** Subspaces, each as a basis with XᵀBX = I, for a positive semidefinite B. */
  public static Manifold generalizedGrassmann(Tensor b, int columns) {
    return QuadraticFamilies.generalized(true, b, columns);
  }

  /** Subspaces, each as a basis with XᵀBX = I, for a sparse, positive semidefinite B. */
  public static Manifold generalizedGrassmann(SparseMatrix b, int columns) {
    return QuadraticFamilies.generalized(true, b, columns);
  }

  /**
   * Matrices with XᵀBX = I, for a symmetric, indefinite B. With B = diag(1, -1, …, -1) and one
   * column, it is both sheets of the hyperboloid, in the Euclidean metric.
   */
  public static Manifold hyperbolic(Tensor b, int columns) {
    return QuadraticFamilies.hyperbolic(b, columns);
  }

  /** Matrices of even sizes with XᵀJX = J, where J = [[0, I], [-I, 0]] in the size that fits. */
  public static Manifold symplecticStiefel(int rows, int columns) {
    return QuadraticFamilies.symplectic(rows, columns);
  }

  /** Square matrices with XᵀRX = R, for an invertible R that is symmetric or skew-symmetric. */
  public static Manifold quadraticLieGroup(Tensor r) {
    return QuadraticFamilies.lieGroup(r);
  }

  /** Matrices with orthonormal columns whose range holds the given vector. */
  public static Manifold stiefelWithRange(Tensor vector, int columns) {
    if (vector.rank() != 1 || !(Arrays.stream(vector.toDoubles()).map(Math::abs).sum() > 0)) {
      throw new IllegalArgumentException(
          "stiefelWithRange needs a vector that is not zero; this one has shape " + vector.shape());
    }
    Checks.rankAtMost("stiefelWithRange", columns, vector.size());
    return new RangeStiefel(vector, columns);
  }

  /** Complex vectors of norm 1. */
  public static Manifold complexSphere(int size) {
    return new UnitNorm("complexSphere", Checks.positive("complexSphere", size).add(2), 0);
  }

  /** Complex matrices with rows of norm 1. */
  public static Manifold complexOblique(int rows, int columns) {
    return new UnitNorm(
        "complexOblique", Checks.positive("complexOblique", rows, columns).add(2), 1);
  }

  /** Complex matrices with XᴴX = I, and so with no more columns than rows. */
  public static Manifold complexStiefel(int rows, int columns) {
    Checks.rankAtMost("complexStiefel", columns, rows);
    return new ComplexStiefel(false, rows, columns);
  }

  /** Complex subspaces, each as a basis with XᴴX = I. */
  public static Manifold complexGrassmann(int rows, int columns) {
    Checks.rankAtMost("complexGrassmann", columns, rows);
    return new ComplexStiefel(true, rows, columns);
  }

  /** Matrices of at most the given rank, as UVᵀ. */
  public static Manifold fixedRank(int rows, int columns, int rank) {
    return new FixedRank(rows, columns, rank).asMatrix();
  }

  /**
   * The same set for an objective that takes the two factors, U and V, and so never forms UVᵀ. It
   * must depend only on that product, whose chosen entries {@link SparseMatrix#sample} gives. In a
   * result, U has orthonormal columns.
   */
  public static Manifold fixedRankFactors(int rows, int columns, int rank) {
    return new FixedRank(rows, columns, rank).asFactors();
  }

  /** Symmetric positive definite matrices, by their Cholesky factors. */
  public static Manifold positiveDefinite(int order) {
    return Lifted.positiveDefinite(order);
  }

  /** Positive semidefinite matrices of at most the given rank, as YYᵀ. */
  public static Manifold fixedRankPsd(int order, int rank) {
    return Lifted.fixedRankPsd(order, rank);
  }

  /** Arrays that are not negative and sum to 1 along the last axis. */
  public static Manifold simplex(int... shape) {
    return Lifted.simplex(Checks.positive("simplex", shape));
  }

  /** Square matrices that are not negative, and whose rows and columns all sum to 1. */
  public static Manifold doublyStochastic(int order) {
    return doublyStochastic(order, order);
  }

  /**
   * Matrices that are not negative, whose rows sum to 1 and whose columns sum to rows / columns.
   */
  public static Manifold doublyStochastic(int rows, int columns) {
    return new DoublyStochastic(Checks.positive("doublyStochastic", rows, columns));
  }

  /**
   * Points of hyperbolic space along the last axis: x₀² - x₁² - … - xₙ² = 1 with x₀ > 0. {@link
   * Geometry#hyperbolic} has their distances.
   */
  public static Manifold hyperboloid(int... shape) {
    Shape checked = Checks.positive("hyperboloid", shape);
    if (checked.tail() < 2) {
      throw new IllegalArgumentException(
          "hyperboloid needs a last axis of at least 2, not " + checked);
    }
    return new Hyperboloid(checked);
  }

  /** One point from each factor. An objective sees a list, with nested products spread out. */
  public static Manifold product(Manifold... factors) {
    if (factors.length == 0) {
      throw new IllegalArgumentException("product needs at least one factor");
    }
    return GroupedProduct.of(List.of(factors));
  }

  /**
   * Points of one manifold, stacked along a first axis. An objective sees one array, and the work
   * is done on all the copies at once.
   */
  public static Manifold power(Manifold base, int copies) {
    Checks.positive("power", copies);
    return Power.of(base, copies);
  }

  /**
   * The set where a smooth function, of any output shape, is zero. Constraints may be redundant, as
   * the two halves of XᵀX - I are. With more than 24 of them, their Jacobian is never formed.
   */
  public static Manifold custom(Shape shape, UnaryOperator<Tensor> constraint) {
    return new Custom(requireElements(shape), constraint, null);
  }

  /**
   * A custom manifold with a dissolving map of your own, which is usually much faster. One that
   * does not dissolve the constraint is refused at its first use.
   */
  public static Manifold custom(
      Shape shape, UnaryOperator<Tensor> constraint, UnaryOperator<Tensor> dissolve) {
    return new Custom(requireElements(shape), constraint, dissolve);
  }

  private static Shape requireElements(Shape shape) {
    if (Arrays.stream(shape.getShape()).anyMatch(size -> size < 1)) {
      throw new IllegalArgumentException("custom needs sizes of at least 1, not " + shape);
    }
    return shape;
  }
}
