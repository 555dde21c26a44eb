package dev.solvent.datasets.internal.content;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** A matrix with its labels, of which there may be none. Entries at one position add up. */
public record Grid(
    int rows,
    int columns,
    Entries entries,
    boolean sparse,
    List<String> rowLabels,
    List<String> columnLabels)
    implements Content {

  /** Makes one with no labels. */
  public Grid(int rows, int columns, Entries entries, boolean sparse) {
    this(rows, columns, entries, sparse, List.of(), List.of());
  }

  /** Returns the real parts of all cells, row by row. */
  public double[] toDense(Reading reading) throws IOException {
    if ((long) rows * columns > Limits.MOST_ENTRIES) {
      throw reading.failure(
          "a dense "
              + rows
              + " x "
              + columns
              + " matrix is needed here, and the limit is "
              + Limits.MOST_ENTRIES
              + " cells");
    }
    double[] cells = new double[rows * columns];
    Arrays.fill(cells, sparse && reading.allowsGaps() ? Double.NaN : 0);
    for (int k = 0; k < entries.count(); k++) {
      int at = entries.row(k) * columns + entries.column(k);
      cells[at] = entries.real(k) + (Double.isNaN(cells[at]) ? 0 : cells[at]);
    }
    return cells;
  }

  /** Returns this, unless an entry is complex. */
  public Grid requireReal(Reading reading) throws IOException {
    for (int k = 0; k < entries.count(); k++) {
      if (entries.imaginary(k) != 0) {
        throw reading.failure(
            entries.line(k), "this entry is complex, and a real matrix is needed");
      }
    }
    return this;
  }

  /** Returns this, unless an entry is infinite, or NaN where there may be no gaps. */
  public Grid requireFinite(Reading reading) throws IOException {
    for (int k = 0; k < entries.count(); k++) {
      double value = Double.isFinite(entries.imaginary(k)) ? entries.real(k) : entries.imaginary(k);
      if (Double.isInfinite(value) || (Double.isNaN(value) && !reading.allowsGaps())) {
        throw reading.failure(
            entries.line(k),
            "entry "
                + position(entries.row(k), entries.column(k))
                + " is "
                + value
                + ", which is not a finite number");
      }
    }
    return this;
  }

  static String position(int row, int column) {
    return "(" + (row + 1) + ", " + (column + 1) + ")";
  }
}
