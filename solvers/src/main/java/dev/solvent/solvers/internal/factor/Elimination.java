package dev.solvent.solvers.internal.factor;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.sparse.csc.decomposition.chol.CholeskyUpLooking_DSCC;
import org.jspecify.annotations.Nullable;

/** The plan for factoring all matrices that store the same positions, the diagonal among them. */
public final class Elimination {
  /** An entry of the factor takes a number and an index, and two factors may be alive at once. */
  private static final double BYTES_PER_ENTRY = 24;

  private final int[] order;
  private final double entries;

  /** The upper triangle of the reordered matrix, by columns, and where each entry comes from. */
  private final int[] starts;

  private final int[] rows;
  private final int[] sources;

  private Elimination(SymmetricRows pattern, int[] order, double entries) {
    this.order = order;
    this.entries = entries;
    int[] place = new int[order.length];
    for (int i = 0; i < order.length; i++) {
      place[order[i]] = i;
    }
    starts = new int[order.length + 1];
    int[] upperRows = new int[pattern.columns().length];
    int[] upperSources = new int[upperRows.length];
    int count = 0;
    for (int column = 0; column < order.length; column++) {
      for (int k = pattern.starts()[order[column]]; k < pattern.starts()[order[column] + 1]; k++) {
        if (place[pattern.columns()[k]] <= column) {
          upperRows[count] = place[pattern.columns()[k]];
          upperSources[count++] = k;
        }
      }
      starts[column + 1] = count;
    }
    rows = Arrays.copyOf(upperRows, count);
    sources = Arrays.copyOf(upperSources, count);
  }

  /** Returns null if a factor would take more operations than allowed, or not fit in the heap. */
  public static @Nullable Elimination of(SymmetricRows pattern, double mostFlops) {
    double mostEntries =
        Math.min(Integer.MAX_VALUE / 2.0, Runtime.getRuntime().maxMemory() / BYTES_PER_ENTRY);
    MinimumDegree search = new MinimumDegree(pattern.starts(), pattern.columns());
    // No factor of so many entries takes more operations than a dense one.
    int[] order = search.order(Math.min(mostFlops, Math.pow(2 * mostEntries, 1.5) / 3));
    return order == null || search.entries() > mostEntries
        ? null
        : new Elimination(pattern, order, search.entries());
  }

  /** As {@link #of}, for a factor that cannot be done without. */
  public static Elimination required(SymmetricRows pattern) {
    Elimination plan = of(pattern, Double.POSITIVE_INFINITY);
    if (plan == null) {
      throw new IllegalArgumentException(
          "The Cholesky factor of this sparse matrix of order "
              + pattern.order()
              + " fills in too much for Java's heap. Raise -Xmx.");
    }
    return plan;
  }

  /** About how many entries a factor has. */
  public double entries() {
    return entries;
  }

  /** Factors the matrix with these values; null if it is not positive definite. */
  public @Nullable Cholesky factor(double[] values) {
    DMatrixSparseCSC upper = new DMatrixSparseCSC(order.length, order.length, 0);
    upper.col_idx = starts;
    upper.nz_rows = rows;
    upper.nz_length = rows.length;
    upper.nz_values = new double[rows.length];
    Arrays.setAll(upper.nz_values, k -> values[sources[k]]);
    CholeskyUpLooking_DSCC decomposition = new CholeskyUpLooking_DSCC();
    if (!decomposition.decompose(upper)) {
      return null;
    }
    DMatrixSparseCSC lower = decomposition.getL();
    // A pivot of NaN is not refused there.
    return IntStream.range(0, order.length)
            .allMatch(j -> Double.isFinite(lower.nz_values[lower.col_idx[j]]))
        ? new Cholesky(order, lower.col_idx, lower.nz_rows, lower.nz_values)
        : null;
  }
}
