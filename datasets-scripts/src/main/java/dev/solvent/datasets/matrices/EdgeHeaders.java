package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The titles and headers above a list of edges. */
final class EdgeHeaders {
  private static final Pattern COLUMN_NAME =
      Pattern.compile("(?i)(source|target|from|to|src|dst|(node|vertex)[ _]?(1|2|a|b|id)?|weight)");
  private static final String KIND = "(?:[ _]?(?:node|vertex))?(?:[ _]?(?:id|name))?";
  private static final Pattern PAIR = Pattern.compile("(?i)(.*)[1aiux]\n\\1[2bjvy]");
  private static final int MOST_HEADINGS = 10;

  private EdgeHeaders() {}

  /** The ends and weight of each edge, if a header says which columns they are in. */
  static Optional<List<Row>> underNamedColumns(TextFile file, List<Row> rows) throws IOException {
    for (int top = 0; top < Math.min(rows.size(), MOST_HEADINGS); top++) {
      Row header = rows.get(top);
      List<Row> edges = rows.subList(top + 1, rows.size());
      List<Integer> ends = header.hasNumber() ? List.of() : endsOf(header, edges);
      if (ends.isEmpty()
          || rows.stream()
              .anyMatch(
                  row ->
                      row.line() != header.line()
                          && ends.stream().map(header::cell).anyMatch(row.cells()::contains))) {
        continue;
      }
      // R writes no header above the row names.
      boolean hasRowNames =
          edges.stream()
                  .allMatch(row -> row.span() == header.span() + 1 && row.cell(0).matches("\\d+"))
              && TableLayout.hasQuotedNames(file);
      List<Row> aligned =
          hasRowNames ? edges.stream().map(row -> row.withoutFirst(1)).toList() : edges;
      List<Integer> columns =
          Stream.of(ends.get(0), ends.get(1), weightColumn(file, header, aligned, ends))
              .filter(i -> i >= 0)
              .toList();
      return Optional.of(
          aligned.stream()
              .map(
                  row ->
                      row.cells().size() > header.cells().size()
                          ? row
                          : new Row(
                              row.line(),
                              columns.stream().map(row::cell).toList(),
                              row.separators()))
              .toList());
    }
    return Optional.empty();
  }

  /** The rows below any titles, and below at most one row that is as long as an edge. */
  static List<Row> belowHeadings(List<Row> rows) {
    int first = 0;
    boolean hasHeader = false;
    while (!hasHeader
        && first < Math.min(rows.size() - 1, MOST_HEADINGS)
        && isHeading(rows.subList(first, rows.size()))) {
      hasHeader = rows.get(first++).cells().size() == rows.get(rows.size() - 1).cells().size();
    }
    return rows.subList(first, rows.size());
  }

  /**
   * A row that names a vertex of another, or has no words for a weight, is a faulty edge instead.
   */
  private static boolean isHeading(List<Row> rows) {
    Row row = rows.get(0);
    Row last = rows.get(rows.size() - 1);
    if (row.cells().size() > 1
        && (rows.stream()
                .skip(1)
                .anyMatch(
                    other ->
                        IntStream.range(0, 4)
                            .anyMatch(k -> other.cell(k % 2).equals(row.cell(k / 2))))
            || (row.separators() == 2 && !NumberStyle.isText(row.cell(2))))) {
      return false;
    }
    boolean wordsAboveNumbers =
        last.hasNumber()
            && !row.hasNumber()
            && (last.cells().size() == 3 || last.cells().stream().allMatch(NumberStyle::isNumber));
    return wordsAboveNumbers
        || (NumberStyle.isText(row.cell(0))
            && NumberStyle.isNumber(last.cell(0))
            && row.cells().size() != last.cells().size())
        || row.cells().stream().allMatch(cell -> COLUMN_NAME.matcher(cell).matches());
  }

  /**
   * The columns of source and target, or of a pair such as u and v when no vertex is named in that
   * way.
   */
  private static List<Integer> endsOf(Row header, List<Row> edges) {
    int source = column(header, "(?:source|from|src|origin|follower)" + KIND);
    int target = column(header, "(?:target|to|dst|dest|destination|followee)" + KIND);
    if (source >= 0 && target >= 0) {
      return List.of(source, target);
    }
    // With more columns, a and b may as well head an adjacency matrix.
    for (int i = 0;
        header.span() <= (column(header, "weights?") < 0 ? 3 : 4) && i < header.separators();
        i++) {
      Matcher pair = PAIR.matcher(header.cell(i) + "\n" + header.cell(i + 1));
      if (pair.matches()
          && edges.stream()
              .flatMap(row -> row.cells().stream())
              .filter(NumberStyle::isText)
              .noneMatch(
                  name ->
                      pair.group(1).isEmpty()
                          ? name.length() == 1
                          : name.startsWith(pair.group(1)))) {
        return List.of(i, i + 1);
      }
    }
    return List.of();
  }

  /** The column of weights, or -1 if there is none. */
  private static int weightColumn(TextFile file, Row header, List<Row> edges, List<Integer> ends)
      throws IOException {
    int named = column(header, "weights?");
    int weight =
        named >= 0 ? named : column(header, "w|cost|value|capacity|distance|length|strength|count");
    for (int i = 0; weight < 0 && i < header.cells().size(); i++) {
      int other = i;
      if (!ends.contains(i)
          && !Headings.namesAnIndex(header.cell(i))
          && edges.stream().anyMatch(edge -> NumberStyle.isNumber(edge.cell(other)))) {
        throw file.failure(
            header.line(),
            "the column "
                + TextFile.quote(header.cell(i))
                + " may or may not hold the weights. Name it weight, or remove it.");
      }
    }
    return weight;
  }

  private static int column(Row header, String names) {
    Pattern pattern = Pattern.compile(names, Pattern.CASE_INSENSITIVE);
    return IntStream.range(0, header.cells().size())
        .filter(i -> pattern.matcher(header.cell(i)).matches())
        .findFirst()
        .orElse(-1);
  }
}
