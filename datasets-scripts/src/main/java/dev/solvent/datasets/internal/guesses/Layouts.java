package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Format;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** What the cells of a table mean, where nobody has said. */
public final class Layouts {
  /** The most columns of a list with no names for them: an index, a pair, a weight and a time. */
  private static final int WIDEST_LIST = 5;

  private Layouts() {}

  /** Returns the likeliest layout that can serve the reading's need. */
  public static Format likeliest(Reading reading, Table table) {
    if (reading.allowsGaps()) {
      return areTriplets(reading, table) ? Format.TRIPLETS : Format.TABLE;
    } else if (TriangleLayout.find(reading, table).isPresent()) {
      return Format.TRIANGLE;
    } else if (reading.need == Need.MATRIX) {
      return Format.TABLE;
    }
    return isAdjacency(reading, table) ? Format.ADJACENCY : Format.EDGES;
  }

  /**
   * A list has no gaps, and names each of its rows and columns several times, but no pair twice.
   */
  private static boolean areTriplets(Reading reading, Table table) {
    ListHeader header = ListHeader.of(reading, table);
    List<Row> rows = header.below();
    int span = Row.usualSpan(rows);
    if (span < 3 || (span > WIDEST_LIST && !header.namesEnds())) {
      return false;
    }
    List<Integer> ends = header.ends();
    List<Cells> ids = ends.stream().map(column -> Cells.column(rows, column)).toList();
    boolean valued =
        IntStream.range(0, span).mapToObj(header::name).anyMatch(ColumnName.VALUE::fits);
    long unnamed =
        rows.stream()
            .filter(row -> ends.stream().map(row::cell).anyMatch(NumberStyle::isGap))
            .count();
    boolean years = new Cells(List.of(header.name(ends.get(0)))).areYears();
    if (years || unnamed > 1 || ids.stream().anyMatch(Cells::haveFractions)) {
      return false;
    } else if (header.namesEnds()
        && valued
        && ends.get(0) < ends.get(1)
        && (unnamed == 0 || span == 3)) {
      return true;
    }
    long repeating = ids.stream().filter(cells -> cells.distinct() < cells.size()).count();
    long rest =
        IntStream.range(ends.get(1) + 1, span)
            .mapToObj(column -> Cells.column(rows, column))
            .filter(cells -> !cells.areTimes() && !cells.areWords() && !cells.areEmpty())
            .count();
    boolean gapless =
        rows.stream().flatMap(row -> row.cells().stream()).noneMatch(NumberStyle::isGap)
            && rows.stream().allMatch(row -> row.filled() == table.last().filled());
    if (rest != 1 || !gapless || rows.size() < 3) {
      return false;
    }
    long pairs = rows.stream().map(row -> ends.stream().map(row::cell).toList()).distinct().count();
    // A sorted list may not repeat its second name within the sample.
    boolean list =
        repeating >= (table.complete() ? 2 : 1)
            && (valued || header.namesEnds() || (pairs >= rows.size() - 1 && rows.size() > 3));
    reading.warn(
        list
            ? "it is taken for a list of (row, column, value)"
            : "it is taken for a table, with no unknown cell",
        list
            ? "If it is the matrix itself, add --format table."
            : "If it lists (row, column, value), add --format triplets.");
    return list;
  }

  private static boolean isAdjacency(Reading reading, Table table) {
    if (isLabelledAlike(table.sample())
        || (table.last().filled() > 2 && NumberedHeader.isAboveSymmetric(table.sample()))) {
      return true;
    }
    ListHeader header = ListHeader.of(reading, table);
    if (header.namesAList()) {
      return false;
    }
    List<Row> rows = header.below();
    int span = table.last().cells().size();
    if (span > 3) {
      int numbers =
          table.last().numbers()
              - (header.isIndex(0) && NumberStyle.isNumber(table.last().cell(0)) ? 1 : 0);
      // A header or labels that are numbers make it a row or a column off.
      boolean square = numbers > 2 && Math.abs(rows.size() - numbers) <= (numbers > 3 ? 1 : 0);
      return (square || numbers > WIDEST_LIST) && !Cells.column(rows, span - 1).areTimes();
    }
    return rows.size() == span
        && span > 1
        && rows.stream().allMatch(row -> row.numbers() == span)
        && isSmallAdjacency(reading, rows);
  }

  /** Whether one of the first rows goes on with the first cells of all the rows below it. */
  private static boolean isLabelledAlike(List<Row> rows) {
    return IntStream.range(0, Math.min(WIDEST_LIST, rows.size() - 2))
        .filter(top -> rows.get(top).cell(0).isEmpty() || !rows.get(top).hasNumber())
        .anyMatch(
            top ->
                Collections.indexOfSubList(
                            Cells.afterFirst(rows.get(top)).all(),
                            Row.column(rows.subList(top + 1, rows.size()), 0))
                        == 0
                    && rows.get(top + 1).numbers() >= rows.size() - top - 1);
  }

  /** Two or three rows of as many numbers can be read either way. */
  private static boolean isSmallAdjacency(Reading reading, List<Row> rows) {
    int order = rows.size();
    double[][] cells =
        rows.stream().map(row -> new Cells(row.cells()).values()).toArray(double[][]::new);
    if (Arrays.stream(cells).anyMatch(row -> row.length < order)) {
      return false;
    }
    boolean symmetric =
        IntStream.range(0, order * order)
            .allMatch(k -> cells[k / order][k % order] == cells[k % order][k / order]);
    boolean hollow = IntStream.range(0, order).allMatch(i -> cells[i][i] == 0);
    boolean oddAsEdges =
        Arrays.stream(cells)
            .anyMatch(edge -> edge[0] == edge[1] || edge[0] % 1 != 0 || edge[1] % 1 != 0);
    boolean adjacency =
        hollow
            ? symmetric || (order == 3 && (oddAsEdges || cells[1][0] == 0))
            : symmetric && oddAsEdges;
    if (adjacency) {
      reading.warn("it is taken for an adjacency matrix", "If it lists edges, add --format edges.");
    } else if (order == 3 && (symmetric || hollow)) {
      reading.warn(
          "it is taken for a list of edges",
          "If it is an adjacency matrix, add --format adjacency.");
    }
    return adjacency;
  }
}
