package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** Tells the titles and headers at the top of a table from its first row of data. */
final class Headings {
  private static final Pattern INDEX = idOr("|#|index|row|no\\.?|name|label|unnamed: 0");

  private Headings() {}

  /** The number of rows above the data. */
  static int count(TextFile file, List<Row> rows, boolean gaps) throws IOException {
    int first = 0;
    boolean hasHeader = false;
    int span = Row.usualSpan(rows);
    List<Row> data = Row.lastOf(rows);
    for (int i = 0; i < rows.size(); i++) {
      Row row = rows.get(i);
      if (row.filled() == 0) {
        continue;
      }
      boolean labelled = NumberStyle.isText(rows.get(rows.size() - 1).cell(0));
      boolean heading =
          row.numbers() == 0
              ? isWords(row, labelled, gaps && hasHeader)
              : !hasHeader && isHeadingWithNumbers(row, data, span, labelled);
      if (!heading) {
        break;
      }
      first = i + 1;
      hasHeader |=
          row.cells().size() >= Math.max(2, span - 1) && (row.numbers() == 0 || row.span() == span);
    }
    if (first == rows.size()) {
      throw new IOException(file.name() + ": it has no numbers");
    }
    return first
        + (NumberedHeader.isOnTop(file, rows.subList(first, rows.size()), gaps, hasHeader) ? 1 : 0);
  }

  /** Matches headers such as id, user_id and userId, or one of some words in any case. */
  static Pattern idOr(String words) {
    return Pattern.compile("(?i:(?:.*[ _.])?id|" + words + ")|\\w*[a-z]I[dD]");
  }

  /** Whether a column with this header names the rows, even if it holds numbers. */
  static boolean namesAnIndex(String header) {
    return INDEX.matcher(header).matches();
  }

  static boolean hasTextLabels(List<Row> data) {
    long words = data.stream().filter(row -> NumberStyle.isText(row.cell(0))).count();
    return words > 0 && (words == data.size() || (words > 1 && 2 * words > data.size()));
  }

  /** A label with nothing but gaps after it is data. */
  private static boolean isWords(Row row, boolean labelled, boolean mayBeEmpty) {
    long words = row.words();
    boolean labelOnly =
        labelled
            && words == 1
            && NumberStyle.isText(row.cell(0))
            && (mayBeEmpty || row.filled() > 1);
    return words > 0 && !labelOnly;
  }

  /**
   * A header with years, or a title with a number. With as many numbers as the data, it is a faulty
   * row.
   */
  private static boolean isHeadingWithNumbers(Row row, List<Row> data, int span, boolean labelled) {
    long words = row.words();
    boolean years =
        NumberedHeader.areYears(row.cells().stream().filter(NumberStyle::isNumber).toList());
    if (!NumberStyle.isText(row.cell(0))) {
      return false;
    } else if (row.span() == span) {
      return words > 1 && row.numbers() > 1 && years;
    }
    return (words > 1 || !labelled)
        && ((years && row.numbers() == 1)
            || row.numbers() < data.stream().mapToLong(Row::numbers).max().orElse(0));
  }
}
