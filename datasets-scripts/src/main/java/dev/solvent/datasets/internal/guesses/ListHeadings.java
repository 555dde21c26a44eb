package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells the titles and the header at the top of a list from its first pair. */
final class ListHeadings {
  private static final int MOST = 10;

  private ListHeadings() {}

  static ListHeader find(Reading reading, Table table) {
    List<Row> rows = table.sample().stream().filter(row -> !row.isBlank()).toList();
    if (reading.header().isEmpty()) {
      return guessed(reading, table, rows);
    }
    boolean present = reading.header().get();
    int top = Headings.stated(rows, Row.usualSpan(rows), present);
    return new ListHeader(
        table, present ? rows.get(top - 1) : Row.NONE, rows.subList(top, rows.size()));
  }

  /** Whether a row is 0, 1, 2, as pandas names columns that have no names. */
  static boolean isNumbering(Table table, Row row) {
    return table.delimiter() != Splitter.BLANKS
        && row.cell(0).equals("0")
        && row.cell(1).equals("1")
        && Cells.numbersOf(row).areCounting();
  }

  private static ListHeader guessed(Reading reading, Table table, List<Row> rows) {
    int span = Row.usualSpan(rows);
    Row header = Row.NONE;
    int top = 0;
    for (; top < Math.min(rows.size(), MOST); top++) {
      Row row = rows.get(top);
      if (!header.isBlank() && row.isRule()) {
        continue;
      }
      List<Row> rest = rows.subList(top + 1, rows.size());
      boolean heading =
          isNumbering(table, row) ? isUnlike(reading, row, rest) : isHeading(row, rest);
      if (!heading || (!header.isBlank() && !canFollowAHeader(row, table.last()))) {
        break;
      } else if (ColumnName.nameEnds(row.cells()) || (row.span() == span && row.filled() > 1)) {
        header = row;
      }
    }
    return new ListHeader(table, header, rows.subList(top, rows.size()));
  }

  /**
   * Whether 0, 1, 2 is unlike the rows below: they have other names, or numbers under its words.
   */
  private static boolean isUnlike(Reading reading, Row numbering, List<Row> rest) {
    if (rest.isEmpty()) {
      return false;
    }
    Set<String> names = new HashSet<>(Row.column(rest, 0));
    boolean strange = !names.contains("0");
    if (reading.need == Need.GRAPH) {
      names.addAll(Row.column(rest, 1));
      strange = Collections.disjoint(names, List.of("0", "1", "2"));
    }
    return strange || numbering.words() > rest.get(rest.size() - 1).words();
  }

  private static boolean isHeading(Row row, List<Row> rest) {
    if (rest.isEmpty()) {
      return !row.hasNumber() && ColumnName.nameAList(row.cells());
    }
    Row last = rest.get(rest.size() - 1);
    if (row.cell(0).isEmpty() && !last.cell(0).isEmpty()) {
      return row.words() > 0 || Cells.afterFirst(row).areCounting();
    }
    boolean header =
        !row.hasNumber() && (ColumnName.nameEnds(row.cells()) || hasWordsAboveNumbers(row, last));
    return (header || isTitle(row, rest.get(0), last)) && !sharesAVertex(row, rest, last);
  }

  private static boolean hasWordsAboveNumbers(Row row, Row last) {
    return IntStream.range(0, last.span())
        .anyMatch(i -> NumberStyle.isText(row.cell(i)) && NumberStyle.isNumber(last.cell(i)));
  }

  /** A title has the wrong length for a pair, or stands above a header. */
  private static boolean isTitle(Row row, Row next, Row last) {
    boolean numbered = NumberStyle.isNumber(last.cell(0));
    boolean misfit = row.span() != last.span() && (numbered || !row.hasNumber());
    boolean aboveHeader = !next.hasNumber() && (numbered || ColumnName.nameAList(next.cells()));
    return NumberStyle.isText(row.cell(0)) && (row.filled() == 1 || misfit || aboveHeader);
  }

  /** Such a row is a pair, however faulty. */
  private static boolean sharesAVertex(Row row, List<Row> rest, Row last) {
    List<String> own = Stream.of(row.cell(0), row.cell(1)).filter(NumberStyle::isText).toList();
    Stream<Row> pairs = rest.stream().filter(other -> other.hasNumber() == last.hasNumber());
    return row.filled() > 1
        && pairs.anyMatch(pair -> own.contains(pair.cell(0)) || own.contains(pair.cell(1)));
  }

  /** Below a header, words that name nothing are a pair with a faulty weight. */
  private static boolean canFollowAHeader(Row row, Row last) {
    return !row.hasNumber()
        && (ColumnName.nameAList(row.cells())
            || ColumnName.arePair(row.cell(0), row.cell(1))
            || NumberStyle.isNumber(last.cell(0)));
  }
}
