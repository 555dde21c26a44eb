package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Tells an adjacency matrix from a list of edges. Above order 3 a wrong guess does no silent harm,
 * since a list is not symmetric.
 */
final class AdjacencySigns {
  private static final int MOST_TITLES = 5;

  private AdjacencySigns() {}

  static boolean areIn(Reading reading, Table table) {
    List<Row> sample = table.sample();
    int width = table.last().cells().size();
    boolean labelledAlike =
        IntStream.range(0, Math.min(MOST_TITLES, sample.size() - 2))
            .anyMatch(top -> namesTheRows(sample.get(top), sample.subList(top + 1, sample.size())));
    if (labelledAlike || (width > 2 && NumberedHeader.isAboveSymmetric(sample))) {
      return true;
    }
    ListHeader header = ListHeadings.find(reading, table);
    if (header.namesAList()) {
      return false;
    }
    return width > 3
        ? isSquareOrWide(header, table.last())
        : isSmallAdjacency(reading, header.below(), width);
  }

  private static boolean namesTheRows(Row header, List<Row> rows) {
    return (header.cell(0).isEmpty() || !header.hasNumber())
        && Collections.indexOfSubList(Cells.afterFirst(header).all(), Row.column(rows, 0)) == 0
        && rows.get(0).numbers() >= rows.size();
  }

  private static boolean isSquareOrWide(ListHeader header, Row last) {
    List<Row> rows = header.below();
    boolean indexed = header.isIndex(0) && NumberStyle.isNumber(last.cell(0));
    int numbers = last.numbers() - (indexed ? 1 : 0);
    // A header or labels that are numbers make it a row or a column off.
    boolean square = numbers > 2 && Math.abs(rows.size() - numbers) <= (numbers > 3 ? 1 : 0);
    return (square || numbers > Layouts.WIDEST_LIST)
        && !Cells.column(rows, last.cells().size() - 1).areTimes();
  }

  /** Two or three rows of as many numbers can be read either way. */
  private static boolean isSmallAdjacency(Reading reading, List<Row> rows, int order) {
    if (order < 2 || rows.size() != order) {
      return false;
    }
    double[][] cells =
        rows.stream().map(row -> new Cells(row.cells()).values()).toArray(double[][]::new);
    if (Arrays.stream(cells).anyMatch(row -> row.length != order)) {
      return false;
    }
    boolean symmetric =
        IntStream.range(0, order * order)
            .allMatch(k -> cells[k / order][k % order] == cells[k % order][k / order]);
    boolean hollow = IntStream.range(0, order).allMatch(i -> cells[i][i] == 0);
    boolean oddAsEdges =
        Arrays.stream(cells)
            .anyMatch(edge -> edge[0] == edge[1] || edge[0] % 1 != 0 || edge[1] % 1 != 0);
    boolean adjacency = symmetric ? hollow || oddAsEdges : hollow && oddAsEdges && order == 3;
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
