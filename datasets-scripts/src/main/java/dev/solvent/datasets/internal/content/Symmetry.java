package dev.solvent.datasets.internal.content;

import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** Makes a grid symmetric, if it is so up to rounding or has only one triangle. */
public final class Symmetry {
  private static final double ROUNDING = 1e-8;
  private static final double SINGLE_ROUNDING = 1e-6;

  private final double largest;
  private boolean exact = true;
  private int firstFault = Integer.MAX_VALUE;
  private String fault = "";

  private Symmetry(Entries entries) {
    largest =
        IntStream.range(0, entries.count())
            .mapToDouble(k -> Math.abs(entries.real(k)))
            .max()
            .orElse(0);
  }

  /** Returns (M + Mᵀ) / 2, or throws with the first entry that differs by more than rounding. */
  public static Grid averaged(Reading reading, Grid grid) throws IOException {
    requireSquare(reading, grid);
    Entries entries = grid.entries();
    Symmetry check = new Symmetry(entries);
    Pairs pairs = new Pairs(entries, grid.rows());
    pairs.forEach(
        (i, j, above, below, k) -> {
          if (entries.row(k) == i) {
            check.compare(i, j, above, below, k);
          } else {
            check.compare(j, i, below, above, k);
          }
        });
    if (!check.fault.isEmpty()) {
      throw reading.failure(
          entries.line(check.firstFault),
          "the matrix is not symmetric: "
              + check.fault
              + (isTriangular(grid)
                  ? ". If it is one triangle of a symmetric matrix, add --format triangle."
                  : ""));
    }
    if (check.exact) {
      return labelledAlike(grid, entries);
    }
    Entries averaged = Entries.listed(entries.count());
    pairs.forEach(
        (i, j, above, below, k) -> addBoth(averaged, i, j, above / 2 + below / 2, entries.line(k)));
    return labelledAlike(grid, averaged);
  }

  /** Copies one triangle onto the other, which holds only zeros or NaN. */
  public static Grid mirrored(Reading reading, Grid grid) throws IOException {
    requireSquare(reading, grid);
    if (!isTriangular(grid)) {
      throw reading.failure("it has entries on both sides of its diagonal, so it is no triangle");
    }
    Entries entries = grid.requireReal(reading).entries();
    int side = isEmptyOn(entries, 1) ? -1 : 1;
    Entries both = Entries.listed(entries.count());
    IntStream.range(0, entries.count())
        .filter(k -> sideOf(entries, k) != -side)
        .forEach(
            k ->
                addBoth(both, entries.row(k), entries.column(k), entries.real(k), entries.line(k)));
    return labelledAlike(grid, both);
  }

  /** Returns whether the grid is square, with nothing on one side of its diagonal. */
  public static boolean isTriangular(Grid grid) {
    return grid.rows() == grid.columns()
        && (isEmptyOn(grid.entries(), 1) || isEmptyOn(grid.entries(), -1));
  }

  private void compare(int i, int j, double here, double opposite, int entry) {
    exact &= here == opposite;
    double rounding = isSingle(here) && isSingle(opposite) ? SINGLE_ROUNDING : ROUNDING;
    if (entry < firstFault && Math.abs(here - opposite) > rounding * largest) {
      firstFault = entry;
      fault =
          "entry "
              + Grid.position(i, j)
              + " is "
              + here
              + ", but "
              + Grid.position(j, i)
              + " is "
              + opposite;
    }
  }

  /** Whether a value bears the mark of float32 arithmetic, as NumPy and PyTorch often leave it. */
  private static boolean isSingle(double value) {
    return (float) value == value && value != Math.rint(value);
  }

  private static boolean isEmptyOn(Entries entries, int side) {
    return IntStream.range(0, entries.count())
        .noneMatch(k -> sideOf(entries, k) == side && Math.abs(entries.real(k)) > 0);
  }

  private static int sideOf(Entries entries, int k) {
    return Integer.signum(entries.column(k) - entries.row(k));
  }

  private static void addBoth(Entries entries, int i, int j, double value, int line) {
    entries.add(i, j, value, 0, line);
    if (i != j) {
      entries.add(j, i, value, 0, line);
    }
  }

  private static Grid labelledAlike(Grid grid, Entries entries) {
    List<String> labels = grid.rowLabels().isEmpty() ? grid.columnLabels() : grid.rowLabels();
    return new Grid(
        grid.rows(),
        grid.columns(),
        entries,
        grid.sparse(),
        labels,
        grid.columnLabels().isEmpty() ? labels : grid.columnLabels());
  }

  private static void requireSquare(Reading reading, Grid grid) throws IOException {
    if (grid.rows() != grid.columns()) {
      throw reading.failure(
          "a symmetric matrix is needed, but this one has "
              + grid.rows()
              + " rows and "
              + grid.columns()
              + " columns");
    }
  }
}
