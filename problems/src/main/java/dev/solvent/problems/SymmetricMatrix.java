package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A symmetric float64 matrix, dense or sparse. */
public final class SymmetricMatrix {
  final int order;

  /** The matrix, if it was given as a sparse one. */
  final @Nullable SparseMatrix sparse;

  private final Supplier<Tensor> entries;
  private final UnaryOperator<Tensor> product;
  private final Supplier<Tensor> diagonal;

  private SymmetricMatrix(
      long order,
      @Nullable SparseMatrix sparse,
      Supplier<Tensor> entries,
      UnaryOperator<Tensor> product,
      Supplier<Tensor> diagonal) {
    this.order = Math.toIntExact(order);
    this.sparse = sparse;
    this.entries = entries;
    this.product = product;
    this.diagonal = diagonal;
  }

  /** Wraps a dense matrix. */
  public static SymmetricMatrix of(Tensor dense) {
    Inputs.symmetric("The matrix", dense);
    return new SymmetricMatrix(dense.size(0), null, () -> dense, dense::matMul, dense::diagonal);
  }

  /** Wraps a sparse matrix. */
  public static SymmetricMatrix of(SparseMatrix sparse) {
    if (!sparse.isSymmetric()) {
      throw new IllegalArgumentException(
          "The sparse matrix of shape " + sparse.shape() + " is not symmetric");
    }
    return new SymmetricMatrix(
        sparse.shape().get(0),
        sparse,
        () -> sparse.matMul(sparse.values().eye(sparse.shape().get(0))),
        sparse::matMul,
        sparse::diagonal);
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
        null,
        () -> root.transpose().matMul(root),
        x -> root.transpose().matMul(root.matMul(x)),
        () -> Workspace.compute(root, scratch -> root.square().sum(0)));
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

  /** All its entries, in the current workspace. */
  Tensor dense() {
    return entries.get();
  }

  /** A multiple of it, in sparse form. */
  SparseMatrix sparse(double factor, NDManager manager) {
    SparseMatrix.Entries entries;
    if (sparse == null) {
      try (Workspace scratch = Workspace.temporary(manager)) {
        Tensor dense = dense();
        double[] cells = dense.add(dense.transpose()).div(2).toDoubles();
        int[] stored = IntStream.range(0, cells.length).filter(k -> cells[k] != 0).toArray();
        entries =
            new SparseMatrix.Entries(
                IntStream.of(stored).map(k -> k / order).toArray(),
                IntStream.of(stored).map(k -> k % order).toArray(),
                IntStream.of(stored).mapToDouble(k -> cells[k]).toArray());
      }
    } else {
      entries = sparse.entries();
    }
    Arrays.setAll(entries.values(), k -> factor * entries.values()[k]);
    return SparseMatrix.of(
        manager, order, order, entries.rowIndices(), entries.columnIndices(), entries.values());
  }

  /** The subspaces with bases that are orthonormal in this matrix's inner product. */
  Manifold subspaces(int rank) {
    return sparse == null
        ? Manifolds.generalizedGrassmann(dense(), rank)
        : Manifolds.generalizedGrassmann(sparse, rank);
  }
}
