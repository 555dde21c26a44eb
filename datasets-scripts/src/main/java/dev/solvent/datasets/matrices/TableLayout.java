package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where the matrix is in a table that may have titles, a header row, row labels and blank rows.
 *
 * @param labelled whether each row's first cell, which the width counts, is its label
 * @param header the labels of the columns of numbers, or none
 */
record TableLayout(List<Row> data, int width, boolean labelled, List<String> header) {
  /**
   * Columns of words or ids are no data. Unless the rows have labels, the first such gives them.
   */
  static TableLayout of(TextFile file, List<Row> all, boolean gaps) throws IOException {
    List<Row> rows = withoutMargins(all, gaps);
    List<Integer> aside = Annotations.columnsOf(rows);
    TableLayout layout = withLabelsInFront(file, Annotations.without(rows, aside, -1), gaps);
    if (!layout.labelled && !aside.isEmpty()) {
      layout = withLabelsInFront(file, Annotations.without(rows, aside, aside.get(0)), gaps);
    }
    return layout;
  }

  private static TableLayout withLabelsInFront(TextFile file, List<Row> rows, boolean gaps)
      throws IOException {
    int first = Headings.count(file, rows, gaps);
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
            && ((Headings.hasTextLabels(data)
                    && !data.stream().allMatch(row -> Annotations.isPrice(row.cell(0))))
                || (above != null
                    && (shortHeader
                        ? NumberedHeader.isCounting(data) || hasQuotedNames(file)
                        : headsLabels(above, data))));
    int skipped = labelled ? 1 : 0;
    List<String> header =
        above == null || above.cells().size() != (shortHeader && labelled ? width - 1 : width)
            ? List.of()
            : above.cells().subList(shortHeader ? 0 : skipped, above.cells().size());
    return new TableLayout(data, width, labelled, header);
  }

  private static boolean headsLabels(Row header, List<Row> data) {
    boolean wordBeforeNumbers =
        NumberStyle.isText(header.cell(0))
            && header.numbers() > 1
            && header.numbers() == header.cells().size() - 1;
    return header.cell(0).isEmpty()
        || ((wordBeforeNumbers || Headings.namesAnIndex(header.cell(0)))
            && Annotations.hasNoFractions(data, 0));
  }

  /** R quotes the names of its rows, even where they are numbers. */
  static boolean hasQuotedNames(TextFile file) {
    String text = file.text().stripTrailing();
    return text.startsWith("\"", text.lastIndexOf('\n') + 1);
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
        .map(row -> margin == 0 ? row : row.withoutFirst(margin))
        .toList();
  }
}
