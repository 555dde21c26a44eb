package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.NativeLog;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A constant sparse matrix, to multiply tensors by. It lives in the manager that it was made in,
 * and serves float32 and float64 alike.
 */
public final class SparseMatrix {
  private static final Kernel PRODUCT =
      Kernel.of(
          "x: Tensor, starts: Tensor, columns: Tensor, values: Tensor, rows: int",
          """
      entries = torch.contiguous(torch.type_as(values, x))
      matrix = torch.sparse_csr_tensor(starts, columns, entries, [rows, torch.size(x, 0)], dtype=ops.prim.dtype(x), device=ops.prim.device(x))
      unused = torch.new_empty(x, [1])
      torch.unsqueeze(torch.mv(matrix, torch.contiguous(torch.select(x, 1, 0))), 1) if torch.eq(torch.size(x, 1), 1) else torch.addmm(unused, matrix, torch.contiguous(x), beta=0)
      """);
  private static final Kernel SAMPLE =
      Kernel.of(
          "u: Tensor, v: Tensor, starts: Tensor, columns: Tensor, values: Tensor",
          """
      pattern = torch.sparse_csr_tensor(starts, columns, torch.type_as(values, u), [torch.size(u, 0), torch.size(v, 0)], dtype=ops.prim.dtype(u), device=ops.prim.device(u))
      torch.clone(torch.values(torch.sparse_sampled_addmm(pattern, torch.contiguous(u), torch.t(torch.contiguous(v)), beta=0)))
      """);
  private static final Kernel REORDER =
      Kernel.of("x: Tensor, order: Tensor", "torch.index_select(x, 0, order)");
  private static final AtomicBoolean USED = new AtomicBoolean();

  private final Compressed byRow;
  private final Compressed byColumn;

  /** Compressed sparse rows. */
  private static final class Compressed {
    private final int rows;
    private final NDArray starts;
    private final NDArray columns;
    private final NDArray values;
    private @Nullable NDArray byColumn;

    Compressed(int rows, NDArray starts, NDArray columns, NDArray values) {
      this.rows = rows;
      this.starts = starts;
      this.columns = columns;
      this.values = values;
    }

    /** The entries' positions here, in the order of the transpose. */
    synchronized NDArray byColumn(int columnCount) {
      if (byColumn == null) {
        int[] keys = columns.toIntArray();
        byColumn =
            owned(
                values
                    .getManager()
                    .create(
                        sortedBy(keys, columnCount, IntStream.range(0, keys.length).toArray())));
        NDScope.unregister(byColumn);
      }
      return byColumn;
    }
  }

  /**
   * The value {@code values[k]} is in row {@code rowIndices[k]} and column {@code
   * columnIndices[k]}.
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Entries(int[] rowIndices, int[] columnIndices, double[] values) {}

  private SparseMatrix(Compressed byRow, Compressed byColumn) {
    this.byRow = byRow;
    this.byColumn = byColumn;
  }

  /**
   * Makes the matrix with {@code values[k]} in row {@code i[k]} and column {@code j[k]}, counted
   * from 0. Entries may come in any order, and those at the same position add up.
   */
  public static SparseMatrix of(
      NDManager manager, int rows, int columns, int[] i, int[] j, double[] values) {
    if (rows < 1 || columns < 1) {
      throw new IllegalArgumentException(
          "A sparse matrix needs at least one row and column, not " + rows + " x " + columns);
    }
    if (i.length != values.length || j.length != values.length) {
      throw new IllegalArgumentException(
          "There are "
              + i.length
              + " rows and "
              + j.length
              + " columns for "
              + values.length
              + " values");
    }
    for (int k = 0; k < values.length; k++) {
      if (i[k] < 0 || i[k] >= rows || j[k] < 0 || j[k] >= columns) {
        throw new IllegalArgumentException(
            "Entry "
                + k
                + " at ("
                + i[k]
                + ", "
                + j[k]
                + ") is outside a "
                + rows
                + " x "
                + columns
                + " matrix");
      }
    }
    SparseMatrix matrix =
        new SparseMatrix(
            compress(manager, rows, columns, i, j, values),
            compress(manager, columns, rows, j, i, values));
    if (!USED.getAndSet(true)) {
      // libtorch prints once that its sparse rows are in beta.
      try (NDManager scratch = manager.newSubManager()) {
        NativeLog.withoutWarnings(
            () -> matrix.matMul(Tensor.of(scratch.zeros(new Shape(columns)))));
      }
    }
    return matrix;
  }

  /** Returns (rows, columns). */
  public Shape shape() {
    return new Shape(byRow.rows, byColumn.rows);
  }

  /** Returns the transpose, which shares this matrix's memory. */
  public SparseMatrix transpose() {
    return new SparseMatrix(byColumn, byRow);
  }

  /** Returns a copy of the stored entries, row by row and each position once. */
  public Entries entries() {
    int[] starts = byRow.starts.toIntArray();
    int[] rows = new int[starts[byRow.rows]];
    for (int row = 0; row < byRow.rows; row++) {
      Arrays.fill(rows, starts[row], starts[row + 1], row);
    }
    return new Entries(rows, byRow.columns.toIntArray(), NativeArrays.toDoubles(byRow.values));
  }

  /** Returns the entries on the diagonal, in float64. */
  public Tensor diagonal() {
    int[] starts = byRow.starts.toIntArray();
    int[] columns = byRow.columns.toIntArray();
    double[] values = byRow.values.toDoubleArray();
    double[] diagonal = new double[Math.min(byRow.rows, byColumn.rows)];
    for (int row = 0; row < diagonal.length; row++) {
      int at = Arrays.binarySearch(columns, starts[row], starts[row + 1], row);
      diagonal[row] = at < 0 ? 0 : values[at];
    }
    return Tensor.of(byRow.values).constant(diagonal, diagonal.length);
  }

  /** Returns whether this matrix equals its transpose, up to rounding. */
  public boolean isSymmetric() {
    if (byRow.rows != byColumn.rows) {
      return false;
    }
    try (Workspace scratch = Workspace.temporary(byRow.values.getManager())) {
      Tensor probe =
          Tensor.of(
              NativeArrays.gaussian(scratch.manager(), DataType.FLOAT64, new Shape(byRow.rows), 0));
      Tensor image = matMul(probe);
      return image.sub(transpose().matMul(probe)).norm().toDouble()
          <= 1e-13 * image.norm().toDouble();
    }
  }

  /** Returns this matrix times a vector or a matrix. */
  public Tensor matMul(Tensor x) {
    if (x.rank() < 1 || x.rank() > 2 || x.size(0) != byColumn.rows) {
      throw new IllegalArgumentException(
          "matMul of shapes "
              + shape()
              + " and "
              + x.shape()
              + ": the right needs to be a vector or matrix with as many rows as the left has columns");
    }
    requireOpen();
    if (x.rank() == 1) {
      return matMul(x.expandDims(1)).squeeze(1);
    }
    Batching.refuse(x);
    Primitive.Forward forward =
        Primitive.calling(PRODUCT, byRow.starts, byRow.columns, byRow.values, byRow.rows);
    return Primitive.linear("matMul", forward, g -> transpose().matMul(g)).apply(x);
  }

  /**
   * Returns the stored values as a constant vector in float64, in the order of {@link #entries}.
   */
  public Tensor values() {
    return Tensor.of(byRow.values).stopGradient();
  }

  /**
   * Returns the entries of UVᵀ at the positions that this matrix stores, in the order of {@link
   * #values}. Neither it nor its derivatives form that product.
   */
  public Tensor sample(Tensor u, Tensor v) {
    if (u.rank() != 2
        || v.rank() != 2
        || u.size(0) != byRow.rows
        || v.size(0) != byColumn.rows
        || u.size(1) != v.size(1)) {
      throw new IllegalArgumentException(
          "sample of shapes "
              + u.shape()
              + " and "
              + v.shape()
              + ": they are no factors of a matrix of shape "
              + shape());
    }
    requireOpen();
    Batching.refuse(u, v);
    return Primitive.binary(
            "sample",
            Primitive.calling(SAMPLE, byRow.starts, byRow.columns, byRow.values),
            (g, left, right, y) -> withValuesTimes(g, right),
            (g, left, right, y) -> transpose().withValuesTimes(reordered(g), left))
        .apply(u, v);
  }

  /** The product with X of the matrix that has other values at these positions. */
  private Tensor withValuesTimes(Tensor values, Tensor x) {
    return Primitive.binary(
            "sample",
            (manager, inputs) ->
                PRODUCT.arrays(
                    manager, inputs[1], byRow.starts, byRow.columns, inputs[0], byRow.rows),
            (g, entries, right, y) -> sample(g, right),
            (g, entries, right, y) -> transpose().withValuesTimes(reordered(entries), g))
        .apply(values, x);
  }

  /** Values in this matrix's order, in the order of its transpose. */
  private Tensor reordered(Tensor values) {
    return Primitive.linear(
            "sample",
            Primitive.calling(REORDER, byRow.byColumn(byColumn.rows)),
            g -> transpose().reordered(g))
        .apply(values);
  }

  private void requireOpen() {
    if (byRow.values.isReleased()) {
      throw new IllegalStateException("The NDManager of this SparseMatrix has been closed");
    }
  }

  private static Compressed compress(
      NDManager manager, int rows, int columns, int[] i, int[] j, double[] values) {
    int[] order = sortedBy(i, rows, sortedBy(j, columns, IntStream.range(0, i.length).toArray()));
    int[] starts = new int[rows + 1];
    int[] kept = new int[order.length];
    double[] sums = new double[order.length];
    int count = 0;
    for (int k = 0; k < order.length; k++) {
      int entry = order[k];
      if (k == 0 || i[entry] != i[order[k - 1]] || j[entry] != j[order[k - 1]]) {
        kept[count++] = j[entry];
        starts[i[entry] + 1]++;
      }
      sums[count - 1] += values[entry];
    }
    Arrays.parallelPrefix(starts, Integer::sum);
    return new Compressed(
        rows,
        owned(manager.create(starts)),
        owned(manager.create(Arrays.copyOf(kept, count))),
        owned(manager.create(Arrays.copyOf(sums, count))));
  }

  /** A stable counting sort of entries by their keys. */
  private static int[] sortedBy(int[] keys, int range, int[] entries) {
    int[] next = new int[range + 1];
    Arrays.stream(keys).forEach(key -> next[key + 1]++);
    Arrays.parallelPrefix(next, Integer::sum);
    int[] sorted = new int[entries.length];
    Arrays.stream(entries).forEachOrdered(entry -> sorted[next[keys[entry]]++] = entry);
    return sorted;
  }

  private static NDArray owned(NDArray backedByBuffer) {
    try (backedByBuffer) {
      return NativeArrays.copy(backedByBuffer, backedByBuffer.getManager());
    }
  }
}
