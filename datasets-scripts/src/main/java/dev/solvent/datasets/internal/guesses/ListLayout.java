package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where the pairs and their values are, in a list of edges or of (row, column, value).
 *
 * @param counts a first line of numbers that is plainly no pair, such as Gset's; or none
 * @param open whether the first pair may yet turn out to be a header
 * @param value the column of values, or -1
 */
public record ListLayout(
    int firstLine, Row counts, boolean open, int span, int source, int target, int value) {

  /** Finds the layout, and names every column that it sets aside. */
  public static ListLayout of(Reading reading, Table table) throws IOException {
    ListHeader header = ListHeadings.find(reading, table);
    List<Row> rows = header.below();
    if (rows.isEmpty()) {
      throw reading.failure("it has a header and nothing else");
    }
    int span = Row.usualSpan(rows);
    List<Row> data = rows.stream().filter(row -> row.span() == span && row.filled() > 1).toList();
    List<Integer> ends = header.ends();
    if (data.isEmpty() || Collections.max(ends) >= span) {
      throw reading.failure(
          rows.get(0).line(),
          "a list needs two names on each line, and this one has " + rows.get(0).filled());
    }
    List<Integer> others =
        IntStream.range(0, span)
            .boxed()
            .filter(column -> !ends.contains(column) && table.role(column) != Table.Role.LABELS)
            .toList();
    int value = new ListValues(reading, header, data).chooseFrom(others);
    doubtNumbering(reading, table, header);

    int counting =
        header.isAbsent() && reading.header().orElse(true) ? countingRows(rows, value, span) : 0;
    List<String> counts =
        rows.stream().limit(counting).flatMap(row -> row.cells().stream()).toList();
    return new ListLayout(
        rows.get(counting).line(),
        counting > 0 ? Row.of(rows.get(0).line(), counts, false) : header.counts(),
        header.isAbsent() && counting == 0 && reading.header().isEmpty(),
        span,
        ends.get(0),
        ends.get(1),
        value);
  }

  /** The vertices and edges may be counted on one line, or on one each. */
  private static int countingRows(List<Row> rows, int value, int span) {
    Row top = rows.get(0);
    if (rows.size() == 1 || top.cells().stream().anyMatch(cell -> Digits.valueOf(cell) < 0)) {
      return 0;
    } else if (top.filled() == 1) {
      return rows.size() > 2 && rows.get(1).filled() == 1 && rows.get(1).hasNumber() ? 2 : 1;
    }
    boolean sizes = top.filled() == 3 && span == 2 && top.cell(0).equals(top.cell(1));
    return sizes || (top.filled() == 2 && value >= 2) ? 1 : 0;
  }

  private static void doubtNumbering(Reading reading, Table table, ListHeader header) {
    Row top = header.isAbsent() ? header.below().get(0) : header.row();
    if (reading.header().isPresent() || !ListHeadings.isNumbering(table, top)) {
      return;
    }
    // A graph that begins with the edge from 0 to 1 mostly has 0 again, but not that edge.
    List<Row> atZero =
        header.below().stream()
            .skip(1)
            .filter(row -> row.cell(0).equals("0") || row.cell(1).equals("0"))
            .toList();
    if (!header.isAbsent()
        || top.filled() > 2
        || atZero.isEmpty()
        || atZero.stream().anyMatch(row -> row.cells().equals(top.cells()))) {
      NumberedHeader.warn(reading, top.line(), !header.isAbsent());
    }
  }
}
