package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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
    ListHeader header = ListHeader.of(reading, table);
    List<Row> rows = header.below();
    if (rows.isEmpty()) {
      throw reading.failure("it has a header and nothing else");
    }
    int span = Row.usualSpan(rows);
    List<Row> data = rows.stream().filter(row -> row.span() == span && row.filled() > 1).toList();
    if (data.isEmpty() || span - header.ends().get(1) < 1) {
      throw reading.failure(
          rows.get(0).line(),
          "a list needs two names on each line, and this one has " + rows.get(0).filled());
    }
    int source = header.ends().get(0);
    int target = header.ends().get(1);
    List<Integer> others =
        IntStream.range(0, span)
            .filter(
                column ->
                    column != source && column != target && table.role(column) != Table.Role.LABELS)
            .boxed()
            .toList();
    int value = valueColumn(reading, table, header, data, others);
    others.stream()
        .filter(column -> column != value && !Cells.column(data, column).areEmpty())
        .forEach(column -> setAside(reading, table, header, data, column, value < 0));
    doubtIndex(reading, table, header, data, value);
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
        source,
        target,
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

  private static int valueColumn(
      Reading reading, Table table, ListHeader header, List<Row> data, List<Integer> others)
      throws IOException {
    Optional<Integer> stated =
        Stream.<Predicate<Integer>>of(
                column -> table.role(column) == Table.Role.KEPT,
                column -> ColumnName.WEIGHT.fits(header.name(column)),
                column -> ColumnName.VALUE.fits(header.name(column)))
            .flatMap(says -> others.stream().filter(says))
            .findFirst();
    if (stated.isPresent()) {
      return stated.get();
    }
    List<Integer> candidates =
        others.stream().filter(column -> mayBeValues(header, data, column)).toList();
    if (candidates.size() > 1) {
      throw reading.failure(
          data.get(0).line(),
          candidates.stream()
                  .limit(4)
                  .map(column -> table.describe(column, header.name(column)))
                  .collect(Collectors.joining(" or "))
              + " may hold the list's weights or values. Choose one with --keep, or remove others with --drop."
              + " If this is no list, name its --format.");
    }
    candidates.stream()
        .filter(column -> NumberStyle.isText(header.name(column)) && reading.need == Need.GRAPH)
        .forEach(
            column ->
                reading.warn(
                    table.describe(column, header.name(column)) + " is taken for the weights",
                    "If it is not, add --drop " + table.number(column) + "."));
    return candidates.isEmpty() ? -1 : candidates.get(0);
  }

  private static boolean mayBeValues(ListHeader header, List<Row> data, int column) {
    Cells cells = Cells.column(data, column);
    String name = header.name(column);
    return !header.isIndex(column)
        && !ColumnName.INDEX.fits(name)
        && !ColumnName.TIME.fits(name)
        && !cells.areEmpty()
        && !cells.areWords()
        && !cells.areTimes()
        && !cells.all().stream().allMatch(NumberStyle::isTruth);
  }

  private static void setAside(
      Reading reading,
      Table table,
      ListHeader header,
      List<Row> data,
      int column,
      boolean unweighted) {
    String subject = table.describe(column, header.name(column));
    if (unweighted
        && !header.isIndex(column)
        && !ColumnName.TIME.fits(header.name(column))
        && Cells.column(data, column).areNumbers()) {
      reading.warn(
          subject
              + (Cells.column(data, column).areTimes() ? " is taken for times, and" : "")
              + " is set aside",
          "If it holds the weights, add --keep " + table.number(column) + ".");
    } else {
      reading.note(subject + (header.isIndex(column) ? " is an index, and" : "") + " is set aside");
    }
  }

  private static void doubtNumbering(Reading reading, Table table, ListHeader header) {
    Row top = header.isAbsent() ? header.below().get(0) : header.row();
    if (reading.header().isPresent() || !ListHeader.isNumbering(table, top)) {
      return;
    }
    // A graph often begins with the edge from 0 to 1, but then it mostly has that edge once, and 0
    // again.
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

  /** With no header, row numbers before two vertices look like a weighted edge. */
  private static void doubtIndex(
      Reading reading, Table table, ListHeader header, List<Row> data, int value) {
    if (reading.need == Need.GRAPH
        && header.isAbsent()
        && value == 2
        && table.role(value) == Table.Role.OPEN
        && data.size() > 3
        && Cells.column(data, 0).areCounting()
        && Cells.column(data, value).distinct() > 2
        && !Cells.column(data, value).haveFractions()) {
      reading.warn(
          table.describe(0, "") + " is taken for vertices, though it looks like row numbers",
          "If it is those, add --drop " + table.number(0) + ".");
    }
  }
}
