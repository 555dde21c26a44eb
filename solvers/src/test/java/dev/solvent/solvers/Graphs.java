package dev.solvent.solvers;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Sparse matrices of graphs, for tests. */
final class Graphs {
  private Graphs() {}

  /** The Laplacian of some edges, with weights from 0.5 to 1.5. */
  static SparseMatrix laplacian(NDManager manager, int order, int[] from, int[] to, long seed) {
    double[] weights = new SplittableRandom(seed).doubles(from.length, 0.5, 1.5).toArray();
    int[] ends = IntStream.concat(IntStream.of(from), IntStream.of(to)).toArray();
    int[] others = IntStream.concat(IntStream.of(to), IntStream.of(from)).toArray();
    return SparseMatrix.of(
        manager,
        order,
        order,
        IntStream.concat(IntStream.of(ends), IntStream.of(ends)).toArray(),
        IntStream.concat(IntStream.of(ends), IntStream.of(others)).toArray(),
        IntStream.range(0, 4 * from.length)
            .mapToDouble(k -> (k < ends.length ? 1 : -1) * weights[k % from.length])
            .toArray());
  }

  static SparseMatrix grid(NDManager manager, int side) {
    int[] right = IntStream.range(0, side * side).filter(v -> v % side > 0).toArray();
    int[] down = IntStream.range(side, side * side).toArray();
    return laplacian(
        manager,
        side * side,
        IntStream.concat(IntStream.of(right), IntStream.of(down)).toArray(),
        IntStream.concat(IntStream.of(right).map(v -> v - 1), IntStream.of(down).map(v -> v - side))
            .toArray(),
        0);
  }

  /** The stored entries of a dense matrix, in sparse form. */
  static SparseMatrix of(Tensor dense) {
    int order = (int) dense.size(0);
    double[] cells = dense.toDoubles();
    int[] stored = IntStream.range(0, cells.length).filter(k -> cells[k] != 0).toArray();
    return SparseMatrix.of(
        dense.array().getManager(),
        order,
        order,
        IntStream.of(stored).map(k -> k / order).toArray(),
        IntStream.of(stored).map(k -> k % order).toArray(),
        IntStream.of(stored).mapToDouble(k -> cells[k]).toArray());
  }
}
