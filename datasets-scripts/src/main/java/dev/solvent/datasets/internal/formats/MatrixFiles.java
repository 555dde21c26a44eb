package dev.solvent.datasets.internal.formats;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.Compression;
import dev.solvent.datasets.internal.cells.ChosenColumns;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.content.Content;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.content.Symmetry;
import dev.solvent.datasets.internal.guesses.Headings;
import dev.solvent.datasets.internal.guesses.Layouts;
import dev.solvent.datasets.internal.guesses.TriangleLayout;
import dev.solvent.datasets.internal.reading.Format;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Takes a file from its bytes to the matrix that is needed. */
public final class MatrixFiles {
  /** An array of no more columns than this may be a list of edges or entries. */
  private static final int WIDEST_LIST = 4;

  private MatrixFiles() {}

  /** Reads a matrix, or the Laplacian of a graph. */
  public static Grid read(Reading reading, Path file) throws IOException {
    try {
      Content content = Formats.read(reading, Compression.readAll(file));
      if (content instanceof Grid array && isTable(reading, array)) {
        content = asTable(reading, array);
      }
      if (content instanceof Table table) {
        content = interpret(reading, table);
      } else if (reading.choices.namesColumns()) {
        throw reading.failure("it is no table, so --drop, --keep and --labels do not apply");
      } else if (content instanceof Grid grid && isStated(reading, Format.TRIANGLE)) {
        content = Symmetry.mirrored(reading, grid);
      }
      if (content instanceof Grid grid && reading.need == Need.GRAPH) {
        content = asGraph(reading, grid.requireFinite(reading));
      }
      return (content instanceof Graph graph ? graph.toMatrix(reading) : (Grid) content)
          .requireFinite(reading);
    } catch (UncheckedIOException e) {
      throw requireNonNull(e.getCause());
    }
  }

  private static Content interpret(Reading reading, Table whole) throws IOException {
    // An empty first column is unknown cells if there may be any, or the edge of a triangle.
    boolean framed = !reading.allowsGaps() && TriangleLayout.find(reading, whole).isEmpty();
    Table table =
        ChosenColumns.apply(
            reading, Headings.withCorner(reading, framed ? whole.withoutMargin() : whole));
    return switch (reading.layout().orElseGet(() -> Layouts.likeliest(reading, table))) {
      case EDGES -> ListReader.edges(reading, table);
      case TRIPLETS ->
          reading.need == Need.GRAPH
              ? ListReader.edges(reading, table)
              : ListReader.triplets(reading, table);
      case TRIANGLE -> TriangleReader.read(reading, table);
      default -> TableReader.read(reading, table, reading.allowsGaps());
    };
  }

  private static Graph asGraph(Reading reading, Grid grid) throws IOException {
    try {
      return Graph.ofAdjacency(reading, grid);
    } catch (IOException e) {
      boolean guessed = !grid.sparse() && reading.layout().isEmpty();
      throw guessed
          ? new IOException(
              e.getMessage()
                  + ". It was taken for an adjacency matrix; if it lists edges, add --format edges.",
              e)
          : e;
    }
  }

  /** Whether an array's columns may have meanings of their own. */
  private static boolean isTable(Reading reading, Grid array) {
    boolean listed = isStated(reading, Format.EDGES) || isStated(reading, Format.TRIPLETS);
    boolean narrow =
        reading.need == Need.GRAPH
            ? array.rows() != array.columns()
                && (array.columns() <= WIDEST_LIST || array.rows() == 2)
            : reading.allowsGaps() && array.columns() <= WIDEST_LIST;
    return !array.sparse()
        && (listed
            || reading.choices.namesColumns()
            || reading.header().orElse(false)
            || (narrow && reading.layout().isEmpty()));
  }

  private static Table asTable(Reading reading, Grid array) throws IOException {
    double[] cells = array.requireReal(reading).toDense(reading);
    // PyTorch Geometric keeps its edges in two rows.
    boolean turned =
        reading.need == Need.GRAPH
            && array.rows() == 2
            && array.columns() > 2
            && Arrays.stream(cells).allMatch(cell -> cell == Math.rint(cell));
    if (turned) {
      reading.note("each column is read as an edge");
    }
    int rows = turned ? array.columns() : array.rows();
    int width = cells.length / rows;
    reading.declareHeader(false);
    reading.countInRows();
    IntFunction<Row> row =
        i ->
            Row.of(
                i + 1,
                IntStream.range(0, width)
                    .mapToObj(j -> NumberStyle.format(cells[turned ? j * rows + i : i * width + j]))
                    .toList(),
                false);
    return Table.of(reading, () -> IntStream.range(0, rows).mapToObj(row), ',', List.of());
  }

  private static boolean isStated(Reading reading, Format layout) {
    return reading.layout().equals(Optional.of(layout));
  }
}
