package dev.solvent.problems.internal;

import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The symmetric matrices M and B of Mx = λBx, as far as a search for its lowest λ needs them. */
public interface Pencil {
  /** The two triangular solves with a matrix CCᵀ: by C, and by Cᵀ. */
  record Root(UnaryOperator<Tensor> forward, UnaryOperator<Tensor> backward) {
    /** That of the identity. */
    public static final Root NONE = new Root(v -> v, v -> v);

    /** (CCᵀ)⁻¹v. */
    public Tensor solve(Tensor v) {
      return backward.apply(forward.apply(v));
    }
  }

  /** About how many operations a product with M takes. */
  double flopsOfAProduct();

  /** Factors m M + b B; null if that is not positive definite, or takes more than the allowance. */
  @Nullable Root factor(double m, double b, double mostFlops);

  /** Sparse matrices, of which M is sign · A. A null B is the identity. */
  static Pencil ofSparse(SparseMatrix a, double sign, @Nullable SparseMatrix b) {
    return new SparsePencil(a, sign, b);
  }

  /** Dense matrices, which are formed only for a factorisation. */
  static Pencil ofDense(int order, Supplier<Tensor> m, Supplier<Tensor> b) {
    return new DensePencil(order, m, b);
  }
}
