package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Where the matrix is in a table that may have titles, a header, labels, ids and notes.
 *
 * @param width the number of cells that a row may fill
 * @param columns those that hold the matrix
 * @param labels the column that labels the rows, or -1
 * @param names the labels of the matrix's columns, or none
 */
public record TableLayout(
    Table table, int firstLine, int width, List<Integer> columns, int labels, List<String> names) {

  /** Finds the layout, and names every column that it sets aside. */
  public static TableLayout of(Reading reading, Table table, boolean gaps) throws IOException {
    List<Row> rows = table.sample();
    boolean commentIsHeader =
        reading.choices.header() != null
            && !table.commented().isEmpty()
            && rows.get(0).words() == 0;
    Set<Integer> words = columnsOfWords(rows);
    int first =
        commentIsHeader
            ? 0
            : Headings.count(
                reading, rows.stream().map(row -> row.without(words)).toList(), table.complete());
    List<Row> data =
        rows.subList(first, rows.size()).stream().filter(row -> !row.isBlank()).toList();
    List<String> header =
        reading.header().orElse(true)
            ? headerAmong(rows.subList(0, first), data.get(0))
            : List.of();
    int width =
        Math.max(
            gaps ? widthWithGaps(table, header, data) : data.get(0).cells().size(),
            words.stream().mapToInt(column -> column + 1).max().orElse(0));
    boolean fits =
        header.size() == width || (header.size() > width && header.size() <= Row.usualSpan(rows));

    ColumnRoles roles =
        new ColumnRoles(
            reading, table, fits ? header : header.stream().limit(1).toList(), data, gaps);
    List<Integer> columns = roles.chooseData(width);
    if (columns.isEmpty()) {
      throw reading.failure("it has no column of numbers");
    }
    return new TableLayout(
        table,
        rows.get(first).line(),
        width,
        columns,
        roles.labels(),
        fits ? columns.stream().map(header::get).toList() : List.of());
  }

  /** Those after the first, which would make every row look like a header. */
  private static Set<Integer> columnsOfWords(List<Row> rows) {
    int span = Row.usualSpan(rows);
    List<Row> body = rows.stream().filter(row -> row.span() == span && row.hasNumber()).toList();
    // With nothing above it, the first row may be a header of years.
    List<Row> below = body.stream().skip(body.size() > 1 ? 1 : 0).toList();
    return IntStream.range(1, span)
        .filter(
            column ->
                Cells.column(below, column).areWords()
                    || (Cells.column(body, column).areWords()
                        && !NumberStyle.isNumber(rows.get(0).cell(column))))
        .boxed()
        .collect(Collectors.toSet());
  }

  /** The last heading that is more than a title. */
  private static List<String> headerAmong(List<Row> headings, Row data) {
    return headings.stream()
        .filter(row -> row.cells().size() > 1 || (!row.isBlank() && data.span() == 1))
        .reduce((earlier, later) -> later)
        .map(Row::cells)
        .orElse(List.of());
  }

  /** A last column may be unknown in every row of the sample. */
  private static int widthWithGaps(Table table, List<String> header, List<Row> data) {
    int span = Row.usualSpan(data);
    int width =
        Math.max(
            Math.min(header.size(), span),
            data.stream().mapToInt(row -> row.cells().size()).max().orElse(0));
    for (Iterator<Row> rest = table.from(data.get(0).line()).iterator();
        width < span && rest.hasNext(); ) {
      width = Math.max(width, rest.next().cells().size());
    }
    return width;
  }
}
