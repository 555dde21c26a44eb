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
  private static final Pattern PAIR = Pattern.compile("(?i)(.*)[1aiux]\n\\1[2bjvy]");
  private static final int MOST_HEADINGS = 10;

  private EdgeHeaders() {}

  /** The ends and weight of each edge, if a header says which columns they are in. */
  static Optional<List<Row>> underNamedColumns(TextFile file, List<Row> rows) throws IOException {
    for (int top = 0; top < Math.min(rows.size(), MOST_HEADINGS); top++) {
      Row header = rows.get(top);
      int source = column(header, "source|from|src");
      int target = column(header, "target|to|dst");
      if (source < 0 || target < 0) {
        continue;
      }
      List<Row> edges = rows.subList(top + 1, rows.size());
      List<Integer> columns =
          Stream.of(source, target, weightColumn(file, header, edges, List.of(source, target)))
              .filter(i -> i >= 0)
              .toList();
      return Optional.of(
          edges.stream()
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

  /**
   * A row that names a vertex of another, or has no words for a weight, is a faulty edge instead.
   */
  static boolean isHeading(List<Row> rows) {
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
        IntStream.range(0, last.cells().size()).anyMatch(i -> NumberStyle.isNumber(last.cell(i)))
            && row.cells().stream().noneMatch(NumberStyle::isNumber)
            && (last.cells().size() == 3 || last.cells().stream().allMatch(NumberStyle::isNumber));
    return wordsAboveNumbers
        || (NumberStyle.isText(row.cell(0))
            && NumberStyle.isNumber(last.cell(0))
            && row.cells().size() != last.cells().size())
        || row.cells().stream().allMatch(cell -> COLUMN_NAME.matcher(cell).matches())
        || namesTheEnds(rows);
  }

  /** Names such as person1 and person2, or u and v, when no vertex is named in that way. */
  private static boolean namesTheEnds(List<Row> rows) {
    Matcher pair = PAIR.matcher(String.join("\n", rows.get(0).cells()));
    return pair.matches()
        && NumberStyle.isText(rows.get(0).cell(0))
        && rows.stream()
            .skip(1)
            .flatMap(row -> row.cells().stream())
            .noneMatch(
                name ->
                    pair.group(1).isEmpty() ? name.length() == 1 : name.startsWith(pair.group(1)));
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
