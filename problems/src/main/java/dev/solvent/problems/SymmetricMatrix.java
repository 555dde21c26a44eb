package dev.solvent.problems;

import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** A symmetric float64 matrix, dense or sparse. */
public final class SymmetricMatrix {
  final int order;
  private final UnaryOperator<Tensor> product;
  private final Supplier<Tensor> diagonal;
  private final IntFunction<Manifold> subspaces;

  private SymmetricMatrix(
      long order,
      UnaryOperator<Tensor> product,
      Supplier<Tensor> diagonal,
      IntFunction<Manifold> subspaces) {
    this.order = Math.toIntExact(order);
    this.product = product;
    this.diagonal = diagonal;
    this.subspaces = subspaces;
  }

  /** Wraps a dense matrix. */
  public static SymmetricMatrix of(Tensor dense) {
    Inputs.symmetric("The matrix", dense);
    return new SymmetricMatrix(
        dense.size(0),
        dense::matMul,
        dense::diagonal,
        rank -> Manifolds.generalizedGrassmann(dense, rank));
  }

  /** Wraps a sparse matrix. */
  public static SymmetricMatrix of(SparseMatrix sparse) {
    if (!sparse.isSymmetric()) {
      throw new IllegalArgumentException(
          "The sparse matrix of shape " + sparse.shape() + " is not symmetric");
    }
    return new SymmetricMatrix(
        sparse.shape().get(0),
        sparse::matMul,
        sparse::diagonal,
        rank -> Manifolds.generalizedGrassmann(sparse, rank));
  }

  /** The sample covariance of the columns of a table, as two products with the centred table. */
  static SymmetricMatrix covarianceOf(Tensor samples) {
    Inputs.matrix("The table", samples);
    long count = samples.size(0);
    if (count < 2) {
      throw new IllegalArgumentException("A covariance needs at least 2 rows, not " + count);
    }
    Tensor root =
        Workspace.compute(
            samples, scratch -> samples.sub(samples.mean(0)).div(Math.sqrt(count - 1.0)));
    return new SymmetricMatrix(
        root.size(1),
        x -> root.transpose().matMul(root.matMul(x)),
        () -> Workspace.compute(root, scratch -> root.square().sum(0)),
        rank -> Manifolds.generalizedGrassmann(root.transpose().matMul(root), rank));
  }

  Tensor times(Tensor x) {
    return product.apply(x);
  }

  /** tr(XᵀMX). */
  Tensor form(Tensor x) {
    return x.dot(times(x));
  }

  Tensor diagonal() {
    return diagonal.get();
  }

  /** The subspaces with bases that are orthonormal in this matrix's inner product. */
  Manifold subspaces(int rank) {
    return subspaces.apply(rank);
  }
}
