package dev.solvent.datasets.matrices;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.Limits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads an undirected graph, and forms its Laplacian. Loops cut nothing, and are dropped. */
final class GraphReader {
  private static final Pattern WHOLE = Pattern.compile("\\d{1,18}");
  private static final Pattern COLUMN_NAME =
      Pattern.compile("(?i)(source|target|from|to|src|dst|(node|vertex)[ _]?(1|2|a|b|id)?|weight)");

  private static final List<Pattern> ROLES =
      Stream.of("source|from|src", "target|to|dst", "weight")
          .map(names -> Pattern.compile(names, Pattern.CASE_INSENSITIVE))
          .toList();
  private static final int MOST_HEADINGS = 10;

  private GraphReader() {}

  static Matrix laplacian(TextFile file) throws IOException {
    if (MatrixMarketReader.recognizes(file)) {
      return ofAdjacency(file, MatrixMarketReader.read(file, false));
    }
    Row.Table table = Row.split(file);
    List<Row> filled = table.rows().stream().filter(row -> row.filled() > 0).toList();
    Optional<List<Row>> named = underNamedColumns(filled);
    List<Row> rows = new ArrayList<>(named.orElse(filled));
    if (rows.isEmpty()) {
      throw new IOException(file.name() + ": it has no edges");
    }
    Row last = rows.get(rows.size() - 1);
    if (last.cells().size() > 3) {
      return ofAdjacency(file, TableReader.read(file, false));
    }
    while (named.isEmpty() && rows.size() > 1 && isHeading(rows)) {
      rows.remove(0);
    }
    int declared = named.isPresent() ? 0 : declaredVertices(file, rows);
    List<Row> edges = rows.subList(declared > 0 ? 1 : 0, rows.size());
    for (Row edge : edges) {
      if (edge.cells().size() != last.cells().size()
          || edge.filled() < Math.max(2, edge.cells().size())) {
        throw file.failure(
            edge.line(),
            "an edge is two vertices and perhaps a weight, alike on every line; this line has "
                + edge.filled()
                + " cells, and the last "
                + last.filled());
      }
    }
    List<String> names = declared > 0 ? List.of() : vertexNames(edges);
    Map<String, Integer> index =
        IntStream.range(0, names.size()).boxed().collect(Collectors.toMap(names::get, i -> i));
    NumberStyle style = NumberStyle.of(file, edges, 2, table.delimiter());
    Entries weights = new Entries(true, 0);
    for (Row edge : edges) {
      int[] ends = new int[2];
      for (int end = 0; end < 2; end++) {
        ends[end] =
            declared > 0
                ? MatrixMarketReader.whole(
                        file, edge.line(), edge.cell(end), "a vertex", 1, declared)
                    - 1
                : requireNonNull(index.get(edge.cell(end)));
      }
      weights.add(
          ends[0],
          ends[1],
          edge.cells().size() == 2 ? 1 : style.parse(file, edge.line(), edge.cell(2)),
          0,
          edge.line());
    }
    boolean numbered =
        IntStream.range(0, names.size())
            .allMatch(i -> names.get(i).equals(Integer.toString(i + 1)));
    return ofEdges(
        file, declared > 0 ? declared : names.size(), weights, numbered ? List.of() : names);
  }

  /** The ends and weight of each edge, if a header says which columns they are in. */
  private static Optional<List<Row>> underNamedColumns(List<Row> rows) {
    for (int top = 0; top < Math.min(rows.size(), MOST_HEADINGS); top++) {
      Row header = rows.get(top);
      List<Integer> columns =
          ROLES.stream()
              .map(
                  role ->
                      IntStream.range(0, header.cells().size())
                          .filter(i -> role.matcher(header.cell(i)).matches())
                          .findFirst()
                          .orElse(-1))
              .toList();
      // Further columns with other names may or may not hold the weight.
      if (columns.get(0) >= 0
          && columns.get(1) >= 0
          && (columns.get(2) >= 0 || header.cells().size() == 2)) {
        return Optional.of(
            rows.stream()
                .skip(top + 1)
                .map(
                    row ->
                        row.cells().size() > header.cells().size()
                            ? row
                            : new Row(
                                row.line(),
                                columns.stream().filter(i -> i >= 0).map(row::cell).toList(),
                                row.separators()))
                .toList());
      }
    }
    return Optional.empty();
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
        IntStream.range(0, last.cells().size()).anyMatch(i -> NumberStyle.isNumber(last.cell(i)))
            && row.cells().stream().noneMatch(NumberStyle::isNumber)
            && (last.cells().size() == 3 || last.cells().stream().allMatch(NumberStyle::isNumber));
    return wordsAboveNumbers
        || (NumberStyle.isText(row.cell(0))
            && NumberStyle.isNumber(last.cell(0))
            && row.cells().size() != last.cells().size())
        || row.cells().stream().allMatch(cell -> COLUMN_NAME.matcher(cell).matches());
  }

  /** The count of vertices from a Gset header, or 0 if the first row is an edge. */
  private static int declaredVertices(TextFile file, List<Row> rows) throws IOException {
    Row top = rows.get(0);
    int edges = rows.size() - 1;
    if (rows.size() == 3
        && rows.stream().allMatch(row -> row.cells().size() == 3)
        && IntStream.range(0, 3).allMatch(i -> rows.get(i).cell(i).equals("0"))) {
      throw file.failure(
          top.line(),
          "this may be an adjacency matrix or three edges. Number the vertices from 1, or use Matrix Market.");
    }
    if (top.cells().size() != 2
        || !top.cells().stream().allMatch(cell -> WHOLE.matcher(cell).matches())) {
      return 0;
    }
    boolean countFits = Long.parseLong(top.cell(1)) == edges;
    if (edges > 0 && rows.get(edges).cells().size() == 2) {
      boolean verticesFit =
          rows.stream()
              .skip(1)
              .flatMap(row -> row.cells().stream())
              .allMatch(
                  cell ->
                      WHOLE.matcher(cell).matches()
                          && Long.parseLong(cell) <= Long.parseLong(top.cell(0)));
      if (countFits && verticesFit) {
        throw file.failure(
            top.line(),
            "this may be an edge, or the counts of vertices and edges. Give every edge a weight, to make that clear.");
      }
      return 0;
    }
    if (edges == 0 && !countFits) {
      return 0;
    }
    int vertices =
        MatrixMarketReader.whole(
            file, top.line(), top.cell(0), "the number of vertices", 1, Limits.MOST_ROWS);
    if (MatrixMarketReader.whole(
            file, top.line(), top.cell(1), "the number of edges", 0, Limits.MOST_ENTRIES)
        != edges) {
      throw file.failure(
          top.line(), "the header claims " + top.cell(1) + " edges, but " + edges + " follow");
    }
    return vertices;
  }

  /** In numerical order if all are numbers, and otherwise as they first appear. */
  private static List<String> vertexNames(List<Row> edges) {
    List<String> names =
        edges.stream().flatMap(edge -> edge.cells().stream().limit(2)).distinct().toList();
    return names.stream().allMatch(name -> WHOLE.matcher(name).matches())
        ? names.stream().sorted(Comparator.comparingLong(Long::parseLong)).toList()
        : names;
  }

  private static Matrix ofAdjacency(TextFile file, Matrix read) throws IOException {
    int[] from = read.requireReal().rowIndices();
    int[] to = read.columnIndices();
    double[] values = read.values();
    boolean triangular =
        read.rows() == read.columns()
            && (IntStream.range(0, from.length).allMatch(k -> values[k] == 0 || from[k] <= to[k])
                || IntStream.range(0, from.length)
                    .allMatch(k -> values[k] == 0 || from[k] >= to[k]));
    List<String> names = triangular ? read.rowLabels() : read.symmetric().rowLabels();
    Entries weights = new Entries(true, 0);
    IntStream.range(0, from.length)
        .filter(k -> values[k] != 0 && (triangular || from[k] < to[k]))
        .forEach(k -> weights.add(from[k], to[k], values[k], 0, 0));
    return ofEdges(file, read.rows(), weights, names);
  }

  /** Repeated edges add up, unless the list simply has every edge in both directions. */
  private static Matrix ofEdges(TextFile file, int vertices, Entries edges, List<String> names) {
    Entries.Lookup weight = edges.lookup(vertices);
    boolean bothWays =
        IntStream.range(0, edges.count)
            .allMatch(
                k ->
                    weight.at(edges.row(k), edges.column(k))
                        == weight.at(edges.column(k), edges.row(k)));
    Entries laplacian = new Entries(true, 0);
    for (int k = 0; k < edges.count; k++) {
      int i = edges.row(k);
      int j = edges.column(k);
      if (i < j || (i > j && !bothWays)) {
        laplacian.add(i, j, -edges.real(k), 0, edges.line(k));
        laplacian.add(j, i, -edges.real(k), 0, edges.line(k));
        laplacian.add(i, i, edges.real(k), 0, edges.line(k));
        laplacian.add(j, j, edges.real(k), 0, edges.line(k));
      }
    }
    return new Matrix(file.name(), vertices, vertices, laplacian, names, names);
  }
}
