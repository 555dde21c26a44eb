package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Tells the titles and headers at the top of a table from its first row of data. */
final class Headings {
  private static final Pattern INDEX =
      Pattern.compile(
          "(?i:|#|(?:.*[ _.])?id|index|row|no\\.?|name|label|unnamed: 0)|\\w*[a-z]I[dD]");
  private static final Pattern YEAR = Pattern.compile("(?:1[89]|20)\\d\\d");
  private static final Pattern WHOLE = Pattern.compile("-?\\d+");
  private static final Pattern PLAIN = Pattern.compile("-?\\d+(?:\\.\\d+)?");

  private Headings() {}

  /** The number of rows above the data. */
  static int count(TextFile file, List<Row> rows, boolean gaps) throws IOException {
    int first = 0;
    boolean hasHeader = false;
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      Row last = rows.get(rows.size() - 1);
      if (row.filled() == 0) {
        continue;
      }
      boolean onlyGaps =
          gaps && hasHeader && row.cells().size() == 1 && NumberStyle.isText(last.cell(0));
      if (onlyGaps || !isHeading(row, last)) {
        break;
      }
      first = i + 1;
      hasHeader |= row.cells().size() >= Math.max(2, last.cells().size() - 1);
    }
    if (first == rows.size()) {
      throw new IOException(file.name() + ": it has no numbers");
    }
    return first
        + (isNumberedHeader(file, rows.subList(first, rows.size()), gaps, hasHeader) ? 1 : 0);
  }

  /** Whether a column with this header names the rows, even if it holds numbers. */
  static boolean namesAnIndex(String header) {
    return INDEX.matcher(header).matches();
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
        && (row.cells().size() == last.cells().size()
            ? words > 1
                && numbers > 1
                && row.cells().stream()
                    .filter(NumberStyle::isNumber)
                    .allMatch(YEAR.asMatchPredicate())
            : words > 1 || !NumberStyle.isText(last.cell(0)));
  }

  /** A header of numbers: those that pandas writes by default, years, or other steps of a scale. */
  private static boolean isNumberedHeader(
      TextFile file, List<Row> rows, boolean gaps, boolean hasHeader) throws IOException {
    Row top = rows.get(0);
    List<Row> rest = rows.subList(1, rows.size());
    if (rest.isEmpty() || top.cells().size() < 2) {
      return false;
    }
    List<String> after = top.cells().subList(1, top.cells().size());
    if (top.cell(0).isEmpty()) {
      return hasTextLabels(rest)
          || (isCounting(rest) && (!gaps || counts(after)))
          || (!gaps && after.get(0).equals("0") && counts(after));
    } else if (hasHeader) {
      return false;
    }
    long fractional =
        rest.stream()
            .filter(
                row ->
                    row.cells().stream()
                        .skip(1)
                        .anyMatch(
                            cell -> NumberStyle.isNumber(cell) && !WHOLE.matcher(cell).matches()))
            .count();
    if (top.cell(0).equals("0")
        && counts(top.cells())
        && (after.size() > 1 ? fractional > 0 : fractional > Math.max(2, rest.size() / 2))) {
      throw file.failure(
          top.line(),
          "this row counts 0, 1, ... and may be a header or data. Remove it if it is a header, and write its first cell as 0.0 if it is data.");
    }
    double[] scale = plainNumbers(List.of(top));
    if (!NumberStyle.isText(top.cell(0)) || scale.length != after.size() || !isMonotone(scale)) {
      return false;
    }
    boolean years =
        after.stream().allMatch(YEAR.asMatchPredicate())
            && !rest.get(0).cells().stream().skip(1).allMatch(YEAR.asMatchPredicate());
    // Above words, "no" or "row" may be one more of them.
    if (years
        || (namesAnIndex(top.cell(0))
            && (!hasTextLabels(rest) || top.cell(0).matches("(?i).*id|name")))) {
      return true;
    }
    boolean whole = after.stream().allMatch(WHOLE.asMatchPredicate());
    double largest =
        Arrays.stream(plainNumbers(rest)).map(Math::abs).max().orElse(Double.POSITIVE_INFINITY);
    if (hasTextLabels(rest)
        && ((whole && fractional > 0 && (after.size() > 2 || counts(after)))
            || Math.min(scale[0], scale[scale.length - 1]) > 10 * largest)) {
      throw file.failure(
          top.line(),
          "this row may be a header of numbers, or data. Empty its first cell if it is a header, and put a header above it if it is data.");
    }
    return false;
  }

  private static double[] plainNumbers(List<Row> rows) {
    return rows.stream()
        .flatMap(row -> row.cells().stream().skip(1))
        .map(cell -> cell.replace(',', '.'))
        .filter(PLAIN.asMatchPredicate())
        .mapToDouble(Double::parseDouble)
        .toArray();
  }

  private static boolean isMonotone(double[] values) {
    return values.length > 1
        && IntStream.range(1, values.length)
            .allMatch(i -> (values[i] - values[i - 1]) * (values[1] - values[0]) > 0);
  }

  static boolean hasTextLabels(List<Row> data) {
    long words = data.stream().filter(row -> NumberStyle.isText(row.cell(0))).count();
    return words > 0 && (words == data.size() || (words > 1 && 2 * words > data.size()));
  }

  static boolean isCounting(List<Row> data) {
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
