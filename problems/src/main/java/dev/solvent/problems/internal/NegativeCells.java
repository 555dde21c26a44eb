package dev.solvent.problems.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** The cells of UVᵀ that have been found below zero, and so need a constraint. */
public final class NegativeCells {
  private static final long BAND_ENTRIES = 1 << 20;

  /** How far below zero a cell may be, beside the typical size of one. */
  private static final double TOLERANCE = 1e-8;

  private static final Kernel BELOW =
      Kernel.of(
          "u: Tensor, v: Tensor, limit: float",
          """
      band = torch.mm(u, torch.t(v))
      found = torch.new_zeros(band, [0, 3])
      if torch.lt(float(torch.min(band)), limit):
        where = torch.nonzero(torch.lt(band, limit))
        found = torch.cat([torch.type_as(where, band), torch.unsqueeze(torch.masked_select(band, torch.lt(band, limit)), 1)], 1)
      found
      """);

  /** Each cell as its row and column in one number. */
  private final Set<Long> held = new TreeSet<>();

  /**
   * Adds the lowest new cell of each row and column that has a negative one. Returns whether any
   * has.
   */
  public boolean addWorstOf(NDList factors) {
    Tensor u = Tensor.of(factors.get(0));
    Tensor v = Tensor.of(factors.get(1));
    int rows = (int) u.size(0);
    double[] lowest = new double[rows + (int) v.size(0)];
    long[] worst = new long[lowest.length];
    // U is orthonormal, so X has the norm of V.
    double limit = -TOLERANCE * Vectors.length(v) / Math.sqrt((double) rows * (double) v.size(0));
    long height = 1 + BAND_ENTRIES / v.size(0);
    for (long top = 0; top < rows; top += height) {
      try (Workspace scratch = Workspace.temporary(u.array().getManager())) {
        NDArray band = u.slice(0, top, Math.min(rows, top + height)).array();
        double[] found =
            NativeArrays.toDoubles(BELOW.array(scratch.manager(), band, v.array(), limit));
        for (int k = 0; k < found.length; k += 3) {
          int row = (int) (top + (long) found[k]);
          int column = (int) found[k + 1];
          long cell = ((long) row << 32) | column;
          for (int line : new int[] {row, rows + column}) {
            if (found[k + 2] < lowest[line] && !held.contains(cell)) {
              lowest[line] = found[k + 2];
              worst[line] = cell;
            }
          }
        }
      }
    }
    return held.addAll(
        IntStream.range(0, lowest.length)
            .filter(line -> lowest[line] < 0)
            .mapToObj(line -> worst[line])
            .toList());
  }

  /** A matrix that stores those cells. */
  public SparseMatrix pattern(NDManager manager, Shape shape) {
    return SparseMatrix.of(
        manager,
        (int) shape.get(0),
        (int) shape.get(1),
        held.stream().mapToInt(cell -> (int) (cell >> 32)).toArray(),
        held.stream().mapToInt(Long::intValue).toArray(),
        new double[held.size()]);
  }
}
