package dev.solvent.solvers.internal.vectors;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.SmallArrays;
import java.util.List;

/**
 * Room for some vectors of one shape, whose dot products and combinations are taken all at once.
 */
public sealed interface RowStore permits MatrixRows, HeapRows {
  /** Makes room for vectors like one. */
  static RowStore of(Tensor like, int capacity) {
    return SmallArrays.isSmall(like.array())
        ? new HeapRows(capacity)
        : new MatrixRows(like, capacity);
  }

  /** The tensors that must outlive a step. */
  List<Tensor> tensors();

  /** Stores a vector. */
  void set(int row, Tensor vector);

  /** Stores a - b. */
  void setDifference(int row, Tensor a, Tensor b);

  /** A stored vector, to be used before its row is set again. */
  Tensor row(int row, Tensor like);

  /** The dot products of the first rows with a vector. */
  double[] times(int rows, Tensor vector);

  /** factor · base, plus the first rows with the given weights. */
  Tensor addRows(Tensor base, double factor, double[] weights);
}
