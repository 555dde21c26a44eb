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

/** Reads an undirected graph, and forms its Laplacian. Loops cut nothing, and are dropped. */
final class GraphReader {
  private static final Pattern WHOLE = Pattern.compile("\\d{1,18}");
  private static final Pattern DECIMAL = Pattern.compile("\\d++\\.\\d++(?:e[+-]\\d++)?");

  /** What NetworkX writes after an edge. */
  private static final Pattern ATTRIBUTES = Pattern.compile("(?m)\\{(?:'weight': ([^ ,}]++))?\\}$");

  private GraphReader() {}

  static Matrix laplacian(TextFile file) throws IOException {
    if (MatrixMarketReader.recognizes(file)) {
      return ofAdjacency(file, MatrixMarketReader.read(file, false));
    }
    Row.Table table =
        Row.split(new TextFile(file.name(), ATTRIBUTES.matcher(file.text()).replaceAll("$1")));
    List<Row> filled = table.rows().stream().filter(row -> row.filled() > 0).toList();
    Optional<List<Row>> named = EdgeHeaders.underNamedColumns(file, filled);
    List<Row> rows = new ArrayList<>(named.orElseGet(() -> EdgeHeaders.belowHeadings(filled)));
    if (rows.isEmpty()) {
      throw new IOException(file.name() + ": it has no edges");
    }
    Row last = rows.get(rows.size() - 1);
    if (last.cells().size() > 3) {
      return ofAdjacency(file, TableReader.read(file, false));
    }
    rows.replaceAll(GraphReader::withWholeEnds);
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

  /** Writes vertices such as 2.0, which pandas and NumPy make of 2, as whole numbers. */
  private static Row withWholeEnds(Row edge) {
    List<String> cells = new ArrayList<>(edge.cells());
    for (int end = 0; end < Math.min(2, cells.size()); end++) {
      if (DECIMAL.matcher(cells.get(end)).matches()) {
        double number = Double.parseDouble(cells.get(end));
        cells.set(
            end,
            number == Math.rint(number) && number < 1e15
                ? Long.toString((long) number)
                : cells.get(end));
      }
    }
    return new Row(edge.line(), cells, edge.separators());
  }

  /** The count of vertices from a Gset header, or 0 if the first row is an edge. */
  private static int declaredVertices(TextFile file, List<Row> rows) throws IOException {
    Row top = rows.get(0);
    int edges = rows.size() - 1;
    if (rows.size() == 3
        && rows.stream().allMatch(row -> row.cells().size() == 3)
        && IntStream.range(0, 3).allMatch(i -> rows.get(i).cell(i).matches("0(\\.0*(e\\+0+)?)?"))) {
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
