package dev.solvent.solvers.internal.dual;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.internal.factor.SymmetricRows;

/**
 * tr(XᵀQX), where X has some free rows and then blocks of orthonormal rows. X is held row by row.
 *
 * @param free the number of free rows
 * @param blockSize the rows of a block
 */
public record BlockForm(SymmetricRows q, int free, int blockSize) {
  /** The number of rows that are in blocks. */
  public int constrained() {
    return q.order() - free;
  }

  /** Whether each row is only of length 1. */
  public boolean hasUnitRows() {
    return free == 0 && blockSize == 1;
  }

  /** The set of such X with some number of columns. */
  public Manifold manifold(int rank) {
    if (hasUnitRows()) {
      return Manifolds.oblique(q.order(), rank);
    }
    Manifold blocks =
        Manifolds.power(Manifolds.stiefel(blockSize, rank), constrained() / blockSize);
    return new Reshaped(
        free == 0 ? blocks : Manifolds.product(Manifolds.euclidean(free, rank), blocks),
        new Shape(q.order(), rank));
  }

  /** The value at X. */
  public double value(double[] x) {
    return SmallArrays.dot(x, q.times(x));
  }

  /** The blocks of the multipliers Λ, which are the symmetric parts of those of QXXᵀ. */
  double[] multipliers(double[] x, double[] qx) {
    int rank = x.length / q.order();
    double[] blocks = new double[constrained() * blockSize];
    for (int row = 0; row < constrained(); row++) {
      int first = row - row % blockSize;
      for (int other = first; other < first + blockSize; other++) {
        double sum = 0;
        for (int j = 0; j < rank; j++) {
          sum += qx[(free + row) * rank + j] * x[(free + other) * rank + j];
        }
        blocks[row * blockSize + other - first] += sum / 2;
        blocks[other * blockSize + row - first] += sum / 2;
      }
    }
    return blocks;
  }
}
