package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the matrix in a table that may have titles, a header row, row labels and blank rows. */
final class TableReader {
  private static final Pattern INDEX_HEADER =
      Pattern.compile("(?i)|id|index|row|no\\.?|name|label|unnamed: 0");
  private static final Pattern SUMMARY_LABEL =
      Pattern.compile("(?i)(grand )?totals?:?|sum|mean|average");

  /** A number with a unit, such as "5 kg", which is a mistake to report and no label. */
  private static final Pattern AMOUNT = Pattern.compile("\\D{0,4}[\\d.,]++\\D{0,8}");

  private TableReader() {}

  static Matrix read(TextFile file, boolean gaps) throws IOException {
    Row.Table table = Row.split(file);
    List<Row> rows = withLabelsFirst(withoutMargins(table.rows(), gaps));
    int first = 0;
    for (int i = 0;
        i < rows.size()
            && (rows.get(i).filled() == 0 || isHeading(rows.get(i), rows.get(rows.size() - 1)));
        i++) {
      first = rows.get(i).filled() == 0 ? first : i + 1;
    }
    if (first == rows.size()) {
      throw new IOException(file.name() + ": it has no numbers");
    }
    first += isNumberedHeader(file, rows.subList(first, rows.size()), gaps, first > 0) ? 1 : 0;
    List<Row> data = rows.subList(first, rows.size());
    int width = data.get(0).cells().size();
    Row above =
        IntStream.range(0, first)
            .mapToObj(rows::get)
            .filter(
                row ->
                    row.filled() > 1
                        || (row.filled() == 1
                            && (data.get(0).separators() == 0 || row.cells().size() > 1)))
            .reduce((a, b) -> b)
            .orElse(null);
    if (gaps) {
      width =
          Math.max(
              above == null ? 0 : above.cells().size(),
              data.stream().mapToInt(row -> row.cells().size()).max().orElseThrow());
    }
    boolean shortHeader =
        above != null
            && above.cells().size() == width - 1
            && data.stream().allMatch(row -> !row.cell(0).isEmpty());
    boolean labelled =
        width > 1
            && (hasTextLabels(data)
                || (above != null
                    && (shortHeader
                        ? isCounting(data)
                        : INDEX_HEADER.matcher(above.cell(0)).matches())));
    int skipped = labelled ? 1 : 0;
    List<String> header =
        above == null || above.cells().size() != (shortHeader && labelled ? width - 1 : width)
            ? List.of()
            : above.cells().subList(shortHeader ? 0 : skipped, above.cells().size());

    NumberStyle style = NumberStyle.of(file, data, skipped, table.delimiter());
    Entries entries = new Entries(false, 0);
    for (int i = 0; i < data.size(); i++) {
      Row row = data.get(i);
      if (row.cells().size() > width || row.separators() + 1 < width) {
        throw file.failure(
            row.line(),
            "this row has "
                + row.cells().size()
                + " cells, but the row on line "
                + data.get(0).line()
                + " has "
                + width);
      }
      if (labelled
          && i > 0
          && i == data.size() - 1
          && SUMMARY_LABEL.matcher(row.cell(0)).matches()
          && !header.contains(row.cell(0))) {
        throw file.failure(
            row.line(),
            "the row "
                + TextFile.quote(row.cell(0))
                + " looks like a summary, not data. Remove or rename it.");
      }
      for (int j = skipped; j < width; j++) {
        entries.add(
            i,
            j - skipped,
            gaps && NumberStyle.isGap(row.cell(j))
                ? Double.NaN
                : style.parse(file, row.line(), row.cell(j)),
            0,
            row.line());
      }
    }
    return new Matrix(
        file.name(),
        data.size(),
        width - skipped,
        entries,
        labelled ? data.stream().map(row -> row.cell(0)).toList() : List.of(),
        header);
  }

  /** Drops blank rows, and empty columns on the left. With gaps, a row of empty cells is data. */
  private static List<Row> withoutMargins(List<Row> all, boolean gaps) {
    int[] filled = IntStream.range(0, all.size()).filter(i -> all.get(i).filled() > 0).toArray();
    if (filled.length == 0) {
      return List.of();
    }
    int margin =
        gaps
            ? 0
            : Arrays.stream(filled)
                .map(i -> (int) all.get(i).cells().stream().takeWhile(String::isEmpty).count())
                .min()
                .orElseThrow();
    return all.subList(filled[0], filled[filled.length - 1] + 1).stream()
        .filter(row -> row.filled() > 0 || (gaps && row.separators() > 0))
        .map(
            row ->
                margin == 0
                    ? row
                    : new Row(
                        row.line(),
                        row.cells().subList(margin, row.cells().size()),
                        row.separators() - margin))
        .toList();
  }

  /** Moves a column of words, such as each sample's class, to the front, if it is the only one. */
  private static List<Row> withLabelsFirst(List<Row> rows) {
    if (rows.size() < 3) {
      return rows;
    }
    Row last = rows.get(rows.size() - 1);
    int[] worded =
        IntStream.range(0, last.cells().size())
            .filter(column -> NumberStyle.isText(last.cell(column)))
            .toArray();
    if (worded.length != 1 || worded[0] == 0) {
      return rows;
    }
    int column = worded[0];
    List<String> cells =
        rows.stream()
            .filter(row -> row.cells().size() == last.cells().size())
            .map(row -> row.cell(column))
            .toList();
    if (!cells.stream().allMatch(NumberStyle::isText)
        || cells.stream().skip(1).allMatch(AMOUNT.asMatchPredicate())) {
      return rows;
    }
    return rows.stream()
        .map(
            row -> {
              if (row.cells().size() != last.cells().size()) {
                return row;
              }
              List<String> moved = new ArrayList<>(row.cells());
              moved.add(0, moved.remove(column));
              return new Row(row.line(), moved, row.separators());
            })
        .toList();
  }

  /** A title or a header: words where the data has numbers. One bad cell in a row is a mistake. */
  private static boolean isHeading(Row row, Row last) {
    long words = row.cells().stream().filter(NumberStyle::isText).count();
    long numbers = row.cells().stream().filter(NumberStyle::isNumber).count();
    boolean labelOnly =
        words == 1
            && row.separators() > 0
            && NumberStyle.isText(row.cell(0))
            && NumberStyle.isText(last.cell(0))
            && row.filled() > 1;
    if (numbers == 0) {
      return words > 0 && !labelOnly;
    }
    return NumberStyle.isText(row.cell(0))
        && row.cells().size() != last.cells().size()
        && (words > 1 || !NumberStyle.isText(last.cell(0)));
  }

  /** A header of numbers, as pandas writes by default, or of years. */
  private static boolean isNumberedHeader(
      TextFile file, List<Row> rows, boolean gaps, boolean hasHeading) throws IOException {
    Row top = rows.get(0);
    List<Row> rest = rows.subList(1, rows.size());
    if (rest.isEmpty() || top.cells().size() < 2) {
      return false;
    }
    List<String> after = top.cells().subList(1, top.cells().size());
    if (top.cell(0).isEmpty()) {
      return hasTextLabels(rest) || (isCounting(rest) && (!gaps || counts(after)));
    }
    boolean fractionsBelow =
        rest.stream()
            .flatMap(row -> row.cells().stream().skip(1))
            .anyMatch(cell -> NumberStyle.isNumber(cell) && !cell.matches("-?\\d+"));
    if (!hasHeading
        && top.cells().size() > 2
        && top.cell(0).equals("0")
        && counts(top.cells())
        && fractionsBelow) {
      throw file.failure(
          top.line(),
          "this row counts 0, 1, 2, ... and may be a header or data. Remove it if it is a header, and write its first cell as 0.0 if it is data.");
    }
    return !hasHeading
        && NumberStyle.isText(top.cell(0))
        && after.size() > 1
        && counts(after)
        && (fractionsBelow || after.get(0).length() == 4);
  }

  private static boolean hasTextLabels(List<Row> data) {
    long words = data.stream().filter(row -> NumberStyle.isText(row.cell(0))).count();
    return words > 0 && (words == data.size() || (words > 1 && 2 * words > data.size()));
  }

  private static boolean isCounting(List<Row> data) {
    return data.get(0).cell(0).matches("[01]")
        && counts(data.stream().map(row -> row.cell(0)).toList());
  }

  private static boolean counts(List<String> cells) {
    return cells.stream().allMatch(cell -> cell.matches("\\d{1,9}"))
        && IntStream.range(1, cells.size())
            .allMatch(
                i -> Integer.parseInt(cells.get(i)) == Integer.parseInt(cells.get(i - 1)) + 1);
  }
}
