package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a constraint adds to the Riemannian Hessian, on manifolds where that is cheap to
 * diagonalise. It is V ↦ -VΛ on the Stiefel manifold, for the multipliers Λ = XᵀG.
 */
public interface Bending {
  /** A manifold that knows its bending. */
  interface Source {
    /** Returns it at a point with the given Euclidean gradient, or null if that would not pay. */
    @Nullable Bending bendingAt(Tensor x, Tensor gradient);
  }

  /** A linear map, as a product with a tensor that its user must keep alive. */
  record Scaling(Tensor factor, BinaryOperator<Tensor> product) implements UnaryOperator<Tensor> {
    @Override
    public Tensor apply(Tensor v) {
      return product.apply(v, factor);
    }
  }

  /** Returns the eigenvalues of Λ, as a vector. */
  Tensor multipliers();

  /** Returns the squared length of a vector's part in each eigenspace. */
  Tensor energies(Tensor v);

  /** Returns the map that multiplies the part in each eigenspace by its factor. */
  Scaling scaling(Tensor factors);
}
