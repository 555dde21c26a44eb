package dev.solvent.datasets.matrices;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The columns of a table, after the first, that describe its rows: classes, notes and ids. */
final class Annotations {
  private static final Pattern ID = Headings.idOr("label");
  private static final Pattern PRICE =
      Pattern.compile(
          "[-+(−]?(?:(?:[A-Z]{0,2}\\p{Sc}|EUR|USD|GBP|CHF|JPY) ?-?\\d.*|[\\d., ]++\\p{Sc})");
  private static final Pattern DATE =
      Pattern.compile("\\d{1,4}[-/.]\\d{1,2}[-/.]\\d.*|\\d{4}-?[Q\\d]\\d");
  private static final Pattern LIKE_A_NUMBER = Pattern.compile("[-+(−<>~]?\\.?\\d.*");

  private static final Pattern FRACTION = Pattern.compile("[-+−]?\\d*+[.,]0*+[1-9].*");

  private Annotations() {}

  static List<Integer> columnsOf(List<Row> rows) {
    if (rows.size() < 3) {
      return List.of();
    }
    int width = Row.usualSpan(rows);
    List<Row> numeric =
        rows.stream().filter(row -> row.span() == width && row.hasNumber()).toList();
    if (numeric.isEmpty()) {
      return List.of();
    }
    List<Row> above = rows.subList(0, rows.indexOf(numeric.get(0)));
    Row header =
        above.stream()
            .filter(
                row ->
                    row.span() >= width - 1
                        && row.cells().size() > 1
                        && 2 * row.filled() > width - 1)
            .reduce((a, b) -> b.filled() < a.filled() ? a : b)
            .orElse(numeric.get(0));
    // With nothing above it, the first row may be a header of years.
    List<Row> data =
        numeric.subList(header.hasNumber() && numeric.size() > 1 ? 1 : 0, numeric.size());
    int missing = Math.max(0, width - header.span());
    return IntStream.range(1, width)
        .filter(column -> !NumberStyle.isNumber(header.cell(column - missing)))
        .filter(
            column ->
                holdsWords(data, column) || holdsIds(header.cell(column - missing), data, column))
        .boxed()
        .toList();
  }

  /** The rows without some columns, one of which, unless that is -1, moves to the front. */
  static List<Row> without(List<Row> rows, List<Integer> columns, int label) {
    if (columns.isEmpty()) {
      return rows;
    }
    int width = Row.usualSpan(rows);
    List<Row> narrowed = new ArrayList<>();
    for (Row row : rows) {
      // R writes no header above the row names, so that row is a cell short.
      int missing = Math.max(0, width - row.span());
      if (missing > 1 || (missing == 1 && !row.cells().stream().allMatch(NumberStyle::isText))) {
        narrowed.add(row);
        continue;
      }
      List<String> cells =
          new ArrayList<>(
              label < 0 || row.filled() < 2 ? List.of() : List.of(row.cell(label - missing)));
      IntStream.rangeClosed(0, row.separators())
          .filter(i -> !columns.contains(i + missing))
          .forEach(i -> cells.add(row.cell(i)));
      narrowed.add(Row.of(row.line(), cells));
    }
    return narrowed;
  }

  static boolean isPrice(String cell) {
    return PRICE.matcher(cell).matches();
  }

  /** Numbers in a form that is not read, such as "5 kg" or "1/2", are a mistake and no words. */
  private static boolean holdsWords(List<Row> data, int column) {
    return data.stream()
            .allMatch(
                row -> NumberStyle.isText(row.cell(column)) || NumberStyle.isGap(row.cell(column)))
        && data.stream()
            .map(row -> row.cell(column))
            .anyMatch(
                cell ->
                    NumberStyle.isText(cell)
                        && !isPrice(cell)
                        && (DATE.matcher(cell).matches()
                            || !LIKE_A_NUMBER.matcher(cell).matches()));
  }

  /** In a square table, such as of correlations, a row has the same name, and both are data. */
  private static boolean holdsIds(String header, List<Row> data, int column) {
    return ID.matcher(header).matches()
        && hasNoFractions(data, column)
        && data.stream().noneMatch(row -> row.cell(0).equals(header));
  }

  /** Whatever its header says, a column with fractions holds measurements. */
  static boolean hasNoFractions(List<Row> data, int column) {
    return data.stream().noneMatch(row -> FRACTION.matcher(row.cell(column)).matches());
  }
}
