package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import ai.djl.engine.EngineException;
import dev.solvent.autodiff.internal.Kernel;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;

/**
 * Differentiable solves and factorisations. Each takes a matrix or a batch of matrices, and throws
 * {@link ArithmeticException} if the matrix is singular or indefinite where it must not be.
 */
public final class LinearAlgebra {
  private static final Kernel SOLVE =
      Kernel.of(
          "a: Tensor, b: Tensor",
          """
      factors, pivots = torch.linalg_lu_factor(a)
      torch.linalg_lu_solve(factors, pivots, b)
      """);
  private static final Kernel SOLVE_TRIANGULAR =
      Kernel.of(
          "a: Tensor, b: Tensor, upper: bool", "torch.linalg_solve_triangular(a, b, upper=upper)");
  private static final Kernel HAS_ZERO_PIVOT =
      Kernel.of("a: Tensor", "float(torch.any(torch.eq(torch.diagonal(a, 0, -2, -1), 0)))");

  private static final Primitive INVERSE =
      Primitive.unary(
          "inverse",
          "torch.linalg_inv(x)",
          (g, x, y) -> y.matrixTranspose().matMul(g).matMul(y.matrixTranspose()).neg());
  private static final Primitive LOG_ABS_DET =
      Primitive.unary(
          "logAbsDet",
          "(torch.linalg_slogdet(x))[1]",
          (g, x, y) -> inverse(x).matrixTranspose().mul(g.expandDims(-1).expandDims(-1)));
  private static final Primitive EXPM =
      Primitive.unary("expm", MatrixExponential.FORWARD, MatrixExponential::pullBack);

  /** A = V diag(values) Vᵀ, with the values ascending and the vectors in the columns of V. */
  public record Eigen(Tensor values, Tensor vectors) {}

  /** A = QR, where Q has orthonormal columns and the diagonal of R is not negative. */
  public record Qr(Tensor q, Tensor r) {}

  /** A = U diag(values) Vᵀ, with the values descending and as many as A's shorter side. */
  public record Svd(Tensor u, Tensor values, Tensor v) {}

  private static final Kernel IS_SKEWED =
      Kernel.of(
          "x: Tensor",
          """
      skew = torch.linalg_vector_norm(torch.sub(x, torch.transpose(x, -1, -2)), 2, [-2, -1])
      float(torch.any(torch.gt(skew, torch.mul(torch.linalg_vector_norm(x, 2, [-2, -1]), 0.001))))
      """);

  private LinearAlgebra() {}

  /** Returns X with AX = B, where B is a vector, a matrix or a batch of matrices. */
  public static Tensor solve(Tensor a, Tensor b) {
    return solving("solve", Primitive.calling(SOLVE), a, b, LinearAlgebra::solve, full -> full);
  }

  /** Returns X with LX = B, where L is the lower triangle of {@code a}. */
  public static Tensor solveLower(Tensor a, Tensor b) {
    return solving(
        "solveLower", triangular(false), a, b, LinearAlgebra::solveUpper, Tensor::lowerTriangle);
  }

  /** Returns X with UX = B, where U is the upper triangle of {@code a}. */
  public static Tensor solveUpper(Tensor a, Tensor b) {
    return solving(
        "solveUpper", triangular(true), a, b, LinearAlgebra::solveLower, Tensor::upperTriangle);
  }

  /** Returns A⁻¹. */
  public static Tensor inverse(Tensor a) {
    return INVERSE.apply(Axes.requireSquare("inverse", a));
  }

  /** Returns log |det A|. */
  public static Tensor logAbsDet(Tensor a) {
    return LOG_ABS_DET.apply(Axes.requireSquare("logAbsDet", a));
  }

  /** Returns the matrix exponential. */
  public static Tensor expm(Tensor a) {
    return EXPM.apply(Axes.requireSquare("expm", a));
  }

  /**
   * Returns the logarithm of a symmetric, positive definite matrix. Like the roots and powers, and
   * unlike {@link #eigh}, it has first and second derivatives where eigenvalues repeat.
   */
  public static Tensor logm(Tensor a) {
    return SymmetricFunction.of("logm", requireSymmetric("logm", a), Spectrum.LOGARITHM);
  }

  /** Returns the square root of a symmetric, positive semidefinite matrix. */
  public static Tensor sqrtm(Tensor a) {
    return SymmetricFunction.of("sqrtm", requireSymmetric("sqrtm", a), 0.5);
  }

  /** Returns the inverse of the square root of a symmetric, positive definite matrix. */
  public static Tensor inverseSqrtm(Tensor a) {
    return SymmetricFunction.of("inverseSqrtm", requireSymmetric("inverseSqrtm", a), -0.5);
  }

  /**
   * Returns a power of a symmetric matrix, which must be positive semidefinite, and definite for a
   * negative exponent.
   */
  public static Tensor powm(Tensor a, double exponent) {
    if (!Double.isFinite(exponent)) {
      throw new IllegalArgumentException("powm needs a finite exponent, not " + exponent);
    }
    Tensor symmetric = requireSymmetric("powm", a);
    return exponent == 0
        ? a.eye(a.size(-1)).broadcast(a.shape())
        : SymmetricFunction.of("powm", symmetric, exponent);
  }

  /** Returns the lower triangular L with LLᵀ = (A + Aᵀ) / 2, which must be positive definite. */
  public static Tensor cholesky(Tensor a) {
    return Factorizations.CHOLESKY.apply(symmetricPart("cholesky", a));
  }

  /**
   * Returns the eigenvalues and eigenvectors of (A + Aᵀ) / 2. Where eigenvalues repeat, only first
   * derivatives of the values exist; the others are not finite.
   */
  public static Eigen eigh(Tensor a) {
    Tensor[] parts = Tape.bind(Factorizations.EIGH, symmetricPart("eigh", a));
    return new Eigen(parts[0], parts[1]);
  }

  /** Returns the thin QR factorisation. Derivatives need independent leading columns. */
  public static Qr qr(Tensor a) {
    long rows = Axes.requireMatrices("qr", a).size(-2);
    if (rows < a.size(-1)) {
      Qr square = qr(a.slice(-1, 0, rows));
      Tensor rest = square.q().matrixTranspose().matMul(a.slice(-1, rows, a.size(-1)));
      return new Qr(square.q(), Tensor.concat(-1, List.of(square.r(), rest)));
    }
    Tensor[] parts = Tape.bind(Factorizations.TALL_QR, a);
    return new Qr(parts[0], parts[1]);
  }

  /**
   * Returns the thin singular value decomposition. Where singular values repeat or vanish, only
   * first derivatives of the values exist; the others are not finite.
   */
  public static Svd svd(Tensor a) {
    Tensor[] parts = Tape.bind(Factorizations.SVD, Axes.requireMatrices("svd", a));
    return new Svd(parts[0], parts[1], parts[2]);
  }

  /** The margin is for rounding, and for the small steps of finite differences. */
  private static Tensor requireSymmetric(String op, Tensor a) {
    if (IS_SKEWED.number(Axes.requireSquare(op, a).whole().checkedArray(Tape.active())) != 0) {
      throw new ArithmeticException(
          op
              + " needs a symmetric matrix. For the logarithm of a rotation, see Geometry.rotations.");
    }
    return symmetricPart(op, a);
  }

  private static Tensor symmetricPart(String op, Tensor a) {
    return Axes.requireSquare(op, a).add(a.matrixTranspose()).mul(0.5);
  }

  private static Primitive.Forward triangular(boolean upper) {
    return (manager, inputs) -> {
      if (HAS_ZERO_PIVOT.number(inputs[0]) != 0) {
        throw new EngineException("the triangle is singular: it has a zero on its diagonal");
      }
      return Primitive.calling(SOLVE_TRIANGULAR, upper).run(manager, inputs);
    };
  }

  /** For X = A⁻¹B the cotangents are A⁻ᵀg for B, and -A⁻ᵀg Xᵀ for the part of A that is read. */
  private static Tensor solving(
      String name,
      Primitive.Forward forward,
      Tensor a,
      Tensor b,
      BinaryOperator<Tensor> solveTransposed,
      UnaryOperator<Tensor> partRead) {
    if (a.rank() < 2
        || b.rank() == 0
        || a.size(-1) != a.size(-2)
        || a.size(-1) != b.size(b.rank() == 1 ? 0 : -2)) {
      throw Failures.shapes(
          name, "it needs a square matrix, and a right side with as many rows", a, b);
    }
    Primitive solve =
        new Primitive(
            name,
            forward,
            (node, g, wanted) -> {
              Tensor solved =
                  solveTransposed.apply(node.input(0).matrixTranspose(), requireNonNull(g[0]));
              Tensor[] cotangents = new Tensor[2];
              if (wanted[0]) {
                cotangents[0] =
                    Reductions.sumTo(
                        partRead.apply(solved.neg().matMul(node.output(0).matrixTranspose())),
                        node.input(0).shape());
              }
              cotangents[1] = Reductions.sumTo(solved, node.input(1).shape());
              return cotangents;
            });
    return b.rank() == 1 ? solve.apply(a, b.expandDims(1)).squeeze(-1) : solve.apply(a, b);
  }
}
