package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * One triangle of a symmetric table: each row has one number more than the last, or one fewer.
 *
 * @param skipped 1 if the rows have labels, and otherwise 0
 * @param padded the number of cells after the label, if empty ones make it the same in each row
 * @param names the header's labels, or none
 */
public record TriangleLayout(
    int firstLine, boolean lower, int skipped, int padded, List<String> names) {
  /** Returns the layout, if the table has that shape. */
  public static Optional<TriangleLayout> find(Reading reading, Table table) {
    List<Row> rows = table.sample().stream().filter(row -> !row.isBlank()).toList();
    Row last = rows.get(rows.size() - 1);
    int skipped = isLabelled(table, rows) ? 1 : 0;
    int first = rows.size() - 1;
    int step = first == 0 ? 0 : length(last, skipped) - length(rows.get(first - 1), skipped);
    int highest = reading.header().orElse(false) ? 1 : 0;
    while (first > highest
        && isBody(rows.get(first - 1), skipped)
        && length(rows.get(first), skipped) - length(rows.get(first - 1), skipped) == step) {
      first--;
    }
    List<Row> above = rows.subList(0, first);
    boolean lower = step == 1;
    boolean reachesCorner =
        lower
            ? length(rows.get(first), skipped) <= 1
            : !table.complete() || length(last, skipped) <= 1;
    if (Math.abs(step) != 1
        || !reachesCorner
        || rows.size() - first < 3 - skipped
        || above.stream().filter(Row::hasNumber).count() > 1
        || !isAligned(rows.get(first), rows.get(first + 1), lower, skipped)) {
      return Optional.empty();
    }
    int padded = rows.get(first).span() == last.span() ? last.span() - skipped : 0;
    List<String> names = names(above, Row.column(rows.subList(first, rows.size()), 0), skipped);
    return Optional.of(new TriangleLayout(rows.get(first).line(), lower, skipped, padded, names));
  }

  /**
   * Returns whether the diagonal is left out.
   *
   * @param labels those of the rows, or none
   * @param lengths the number of rows that have numbers
   * @param emptyRow whether there is also one that has none
   * @param edge the numbers nearest to the diagonal
   */
  public boolean lacksDiagonal(List<String> labels, int lengths, boolean emptyRow, double[] edge) {
    if (names.isEmpty()) {
      // The empty row may be a title, and the empty column a delimiter that ends each line.
      return (emptyRow || padded == lengths + 1)
          && Arrays.stream(edge).anyMatch(value -> value != edge[0]);
    }
    List<String> earlier = lower ? names : labels;
    List<String> later = lower ? labels : names;
    return emptyRow
        || names.size() == lengths + 1
        || (earlier.size() > 1 && !later.isEmpty() && earlier.get(1).equals(later.get(0)));
  }

  /** Returns the value for a diagonal that is left out: that of correlations, or of distances. */
  public static double missingDiagonal(Reading reading, double largest) {
    int value = reading.need != Need.GRAPH && largest <= 1 ? 1 : 0;
    if (reading.need != Need.GRAPH) {
      reading.warn(
          "the triangle has no diagonal, which is taken to be " + value,
          "If it is not, write it into the file.");
    }
    return value;
  }

  /** Warns if the first row looks like a header, or the diagonal like more correlations. */
  public void doubt(Reading reading, double largest, double[] diagonal, double[] top) {
    if (names.isEmpty()
        && reading.header().isEmpty()
        && top.length > 2
        && IntStream.range(1, top.length).allMatch(k -> top[k] == top[k - 1] + 1)) {
      NumberedHeader.warn(reading, firstLine, false);
    }
    if (reading.layout().isEmpty()
        && largest <= 1
        && Arrays.stream(diagonal).anyMatch(value -> value != diagonal[0])) {
      reading.warn(
          "the triangle is taken to have its diagonal",
          "If it has none, write it into the file; --format triangle says that it has.");
    }
  }

  /** Labels that are numbers show by the empty corner above them. */
  private static boolean isLabelled(Table table, List<Row> rows) {
    String last = rows.get(rows.size() - 1).cell(0);
    boolean corner = Row.column(rows, 0).contains("");
    return table.role(0) == Table.Role.LABELS
        || NumberStyle.isText(last)
        || (corner && !NumberStyle.isGap(last));
  }

  /** The header is the last heading that is more than a title. It may have no corner. */
  private static List<String> names(List<Row> above, List<String> labels, int skipped) {
    Row header =
        above.stream().filter(row -> row.filled() > 1).reduce(Row.NONE, (earlier, later) -> later);
    return header.cells().stream().skip(labels.contains(header.cell(0)) ? 0 : skipped).toList();
  }

  private static int length(Row row, int skipped) {
    return (int) row.cells().stream().skip(skipped).filter(NumberStyle::isNumber).count();
  }

  private static boolean isBody(Row row, int skipped) {
    return row.cells().stream().skip(skipped).noneMatch(NumberStyle::isText)
        && (skipped == 0 || !row.cell(0).isEmpty());
  }

  /** A lower triangle starts at the left. An upper one does so only if its rows are not padded. */
  private static boolean isAligned(Row first, Row second, boolean lower, int skipped) {
    boolean atLeft = NumberStyle.isNumber(second.cell(skipped));
    return lower ? atLeft : !atLeft || second.span() < first.span();
  }
}
