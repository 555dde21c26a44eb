package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;

/** Tells the titles and headers at the top of a table from its first row of data. */
public final class Headings {
  private static final int MOST = 20;

  private Headings() {}

  /** Returns the table with an empty corner added, if its header has none over the row names. */
  public static Table withCorner(Reading reading, Table table) {
    List<Row> rows = table.sample();
    int span = Row.usualSpan(rows);
    int first = rows.size();
    while (first > 0 && rows.get(first - 1).span() == span) {
      first--;
    }
    if (first == 0 || first == rows.size() || !reading.header().orElse(true)) {
      return table;
    }
    Row above = rows.get(first - 1);
    List<Row> data = rows.subList(first, rows.size());
    Cells names = Cells.column(data, 0);
    // R quotes the names of its rows, even where they are numbers. Edges may count up by chance.
    boolean named =
        reading.need == Need.GRAPH
            ? (table.last().quoted() && names.areIds()) || above.cells().equals(names.all())
            : table.last().quoted() || names.areCounting() || names.areMostlyText();
    boolean isShort =
        above.span() == span - 1
            && above.filled() == above.cells().size()
            && (above.filled() > 1 || above.quoted())
            && (above.quoted() || (above.numbers() != 1 && Cells.numbersOf(above).areYears()));
    return named && isShort
        ? table.map(row -> row.line() == above.line() ? row.after("") : row, table.columns())
        : table;
  }

  /** The number of rows above the data. */
  static int count(Reading reading, List<Row> rows, boolean complete) throws IOException {
    int span = Row.usualSpan(rows);
    int count =
        reading.header().isPresent()
            ? stated(rows, span, reading.header().get())
            : guessed(reading, rows, span, complete);
    if (rows.stream().skip(count).allMatch(Row::isBlank)) {
      throw reading.failure("it has no numbers");
    }
    return count;
  }

  /** The titles, which are words that do not reach across the table, and then any header. */
  static int stated(List<Row> rows, int span, boolean header) {
    int titles =
        (int)
            rows.stream()
                .limit(Math.min(MOST, rows.size() - 1))
                .takeWhile(
                    row ->
                        (header && row.isBlank())
                            || (span > 1
                                && NumberStyle.isText(row.cell(0))
                                && (row.span() != span || (header && row.filled() == 1))))
                .count();
    // A header whose names have blanks in them has the wrong length, and looks like a last title.
    boolean passed =
        titles > 0 && rows.get(titles - 1).filled() > span && rows.get(titles).words() == 0;
    return titles + (header && !passed ? 1 : 0);
  }

  private static int guessed(Reading reading, List<Row> rows, int span, boolean complete) {
    int first = 0;
    boolean hasHeader = false;
    boolean labelled = NumberStyle.isText(rows.get(rows.size() - 1).cell(0));
    int numbers = Row.lastOf(rows).stream().mapToInt(Row::numbers).max().orElse(0);
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      if (row.isBlank()) {
        continue;
      }
      boolean heading =
          row.hasNumber()
              ? !hasHeader && isHeadingWithNumbers(row, span, numbers, labelled)
              : isWords(row, labelled, reading.allowsGaps() && hasHeader)
                  || (hasHeader && row.isRule() && !reading.allowsGaps());
      if (!heading) {
        break;
      }
      first = i + 1;
      hasHeader |=
          row.cells().size() >= Math.max(2, span - 1) && (!row.hasNumber() || row.span() == span);
    }
    List<Row> rest = rows.stream().skip(first).dropWhile(Row::isBlank).toList();
    return NumberedHeader.isOnTop(reading, rest, hasHeader, complete)
        ? rows.size() - rest.size() + 1
        : first;
  }

  /** A label with nothing but gaps after it is data. */
  private static boolean isWords(Row row, boolean labelled, boolean mayBeEmpty) {
    boolean labelOnly =
        labelled
            && row.words() == 1
            && NumberStyle.isText(row.cell(0))
            && (mayBeEmpty || row.filled() > 1);
    return row.words() > 0 && !labelOnly;
  }

  /**
   * A header with years, or a title with a number. With as many as the data, it is a faulty row.
   */
  private static boolean isHeadingWithNumbers(
      Row row, int span, int numbersBelow, boolean labelled) {
    boolean years = Cells.numbersOf(row).areYears();
    if (!NumberStyle.isText(row.cell(0))) {
      return false;
    } else if (row.span() == span) {
      return row.words() > 1 && row.numbers() > 1 && years;
    }
    return (row.words() > 1 || !labelled)
        && ((years && row.numbers() == 1) || row.numbers() < numbersBelow);
  }
}
