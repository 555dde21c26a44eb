package dev.solvent.solvers.internal.sparse;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;

/**
 * The equation sym(Xᵀ(M ∘ XS)) = sym(R) for a symmetric S, on a stack of matrices. It finds the
 * normal vector XS that has a wanted effect on XᵀX, if each entry may move by its share in M.
 */
final class NormalSystem {
  /** Up to this many columns the equation is factorised; beyond, conjugate gradients solve it. */
  private static final int FEW_COLUMNS = 32;

  private static final Kernel FACTORIZE =
      Kernel.of(
          "a: Tensor",
          """
      factors, pivots, _ = torch.linalg_lu_factor_ex(a)
      [factors, pivots]
      """);
  private static final Kernel SOLVE =
      Kernel.of(
          "factors: Tensor, pivots: Tensor, b: Tensor",
          "torch.linalg_lu_solve(factors, pivots, b)");

  private final Tensor x;
  private final Tensor mask;
  private final UnaryOperator<Tensor> inverse;

  /** The damping is a multiple of S that is added to the left side. */
  NormalSystem(Tensor x, Tensor mask, double damping) {
    this.x = x;
    this.mask = mask;
    // Columns with no marked row in common leave their entry of S free, and the ridge makes it 0.
    double epsilon = NativeArrays.epsilon(x.dataType());
    Tensor diagonal = symmetric(x.square().matrixTranspose().matMul(mask));
    Tensor ridge = diagonal.mul(16 * epsilon).add(damping + epsilon * epsilon);
    inverse =
        x.size(2) <= FEW_COLUMNS
            ? factorized(x, mask, ridge)
            : right -> iterated(x, mask, ridge, diagonal.add(ridge), right);
  }

  Tensor solve(Tensor right) {
    return inverse.apply(right);
  }

  /** The S that brings M ∘ XS nearest to M ∘ V, for an M of zeros and ones. */
  Tensor fit(Tensor v) {
    return solve(x.matrixTranspose().matMul(v.mul(mask)));
  }

  /** What that leaves of M ∘ V: its part that is tangent, and zero where M is. */
  Tensor remainder(Tensor v) {
    return v.sub(x.matMul(fit(v))).mul(mask);
  }

  static Tensor symmetric(Tensor a) {
    return a.add(a.matrixTranspose()).mul(0.5);
  }

  /** Column j of S is multiplied by Xᵀ diag(Mⱼ) X. The unknowns are a triangle of S. */
  private static UnaryOperator<Tensor> factorized(Tensor x, Tensor mask, Tensor ridge) {
    int p = (int) x.size(2);
    long count = x.size(0);
    Tensor mirror = mirror(x, p);
    Tensor marked = x.matrixTranspose().expandDims(1).mul(mask.matrixTranspose().expandDims(2));
    Tensor blocks = marked.matMul(x.expandDims(1)).add(ridge.diagonalMatrix());
    Tensor images = blocks.matMul(mirror.reshape(p, p, -1)).reshape(count, (long) p * p, -1);
    NDArray matrix = mirror.transpose().matMul(images).array();
    NDArray[] lu = FACTORIZE.arrays(Workspace.managerFor(matrix), matrix);
    return right -> {
      NDArray folded = mirror.transpose().matMul(right.reshape(count, -1, 1)).array();
      Tensor triangle = Tensor.of(SOLVE.array(Workspace.managerFor(folded), lu[0], lu[1], folded));
      return mirror.matMul(triangle).reshape(count, p, p);
    };
  }

  /** Conjugate gradients, preconditioned by the diagonal. */
  private static Tensor iterated(
      Tensor x, Tensor mask, Tensor ridge, Tensor diagonal, Tensor right) {
    return Workspace.compute(
        right,
        scratch -> {
          Tensor s = right.zerosLike();
          Tensor residual = symmetric(right);
          Tensor direction = residual.div(diagonal);
          double size = Vectors.dot(residual, direction);
          double enough = size * Math.pow(100 * NativeArrays.epsilon(x.dataType()), 2);
          for (int i = 0; i < 10 * x.size(2) && size > enough; i++) {
            Tensor image =
                symmetric(x.matrixTranspose().matMul(x.matMul(direction).mul(mask)))
                    .add(direction.mul(ridge));
            double length = size / Vectors.dot(direction, image);
            s = s.addScaled(direction, length);
            residual = residual.addScaled(image, -length);
            Tensor scaled = residual.div(diagonal);
            double previous = size;
            size = Vectors.dot(residual, scaled);
            direction = scaled.addScaled(direction, size / previous);
            scratch.keepOnly(s, residual, direction);
          }
          return s;
        });
  }

  /** The matrix that maps a triangle to the whole of a symmetric matrix, both flattened. */
  private static Tensor mirror(Tensor like, int p) {
    int unknowns = p * (p + 1) / 2;
    double[] entries = new double[p * p * unknowns];
    for (int i = 0; i < p; i++) {
      for (int j = 0; j < p; j++) {
        int larger = Math.max(i, j);
        entries[(i * p + j) * unknowns + larger * (larger + 1) / 2 + Math.min(i, j)] = 1;
      }
    }
    return like.constant(entries, (long) p * p, unknowns);
  }
}
