package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.content.Listing;
import dev.solvent.datasets.internal.guesses.DecimalMarks;
import dev.solvent.datasets.internal.guesses.FirstPair;
import dev.solvent.datasets.internal.guesses.ListLayout;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** Reads a list of edges, or of (row, column, value), once {@link ListLayout} has found it. */
final class ListReader {
  private final Reading reading;
  private final ListLayout layout;
  private final Listing listing;
  private final Row first;

  private ListReader(Reading reading, Table table, boolean twoSided) throws IOException {
    this.reading = reading;
    layout = ListLayout.of(reading, table);
    listing = new Listing(reading, twoSided);
    first = table.from(layout.firstLine()).iterator().next();
    DecimalMarks numbers =
        new DecimalMarks(reading, table, layout.firstLine(), List.of(Math.max(0, layout.value())));
    for (Row row : table.from(layout.firstLine())) {
      if (!row.isBlank()) {
        add(row, numbers);
      }
    }
  }

  static Graph edges(Reading reading, Table table) throws IOException {
    return new ListReader(reading, table, reading.isBipartite()).graph();
  }

  /** With gaps the names are labels, as those of users and films are, and otherwise positions. */
  static Grid triplets(Reading reading, Table table) throws IOException {
    ListReader reader = new ListReader(reading, table, true);
    if (reader.layout.open()
        && FirstPair.isSizes(reading, reader.first, table.sample(), reader.listing.size() - 1)) {
      reader.listing.dropFirst();
    }
    return reading.allowsGaps()
        ? withoutRepeats(reading, reader.listing.toLabelledGrid())
        : reader.listing.toIndexedGrid();
  }

  private void add(Row row, DecimalMarks numbers) throws IOException {
    String source = row.cell(layout.source());
    String target = row.cell(layout.target());
    if (source.isEmpty()
        || target.isEmpty()
        || row.cells().size() > layout.span()
        || row.span() <= layout.value()) {
      throw reading.failure(
          row.line(),
          "a list has two names and perhaps a value, alike on every line; this line has "
              + row.filled()
              + " cells, and most have "
              + layout.span()
              + (reading.need == Need.GRAPH && row.span() > layout.span()
                  ? ". For each vertex's neighbours, see --format metis."
                  : ""));
    }
    if (layout.value() < 0) {
      listing.add(source, target, 1, row.line());
    } else if (!reading.allowsGaps() || !NumberStyle.isGap(row.cell(layout.value()))) {
      listing.add(source, target, numbers.parse(row, layout.value()), row.line());
    }
  }

  private Graph graph() throws IOException {
    // A comment may count each edge in both directions.
    long declared = reading.declaredEdges();
    if (listing.size() < declared && 2L * listing.size() != declared) {
      reading.warn(
          "a comment counts " + declared + " edges, but " + listing.size() + " follow",
          "The file may be cut short.");
    }
    if (layout.open() && FirstPair.isCounts(reading, first, listing)) {
      listing.dropFirst();
      return counted(first);
    } else if (layout.open() && FirstPair.isNames(reading, first, listing)) {
      listing.dropFirst();
    }
    return layout.counts().isBlank() ? listing.toGraph() : counted(layout.counts());
  }

  /** The graph under a line that counts its vertices, and then its edges. */
  private Graph counted(Row counts) throws IOException {
    int vertices =
        reading.whole(counts.line(), counts.cell(0), "the number of vertices", 1, Limits.MOST_ROWS);
    if (counts.filled() > 1) {
      int edges =
          reading.whole(
              counts.line(),
              counts.cell(counts.filled() - 1),
              "the number of edges",
              0,
              Limits.MOST_ENTRIES);
      if (listing.size() != edges && listing.size() != 2 * edges) {
        throw reading.failure(
            counts.line(),
            "the header claims " + edges + " edges, but " + listing.size() + " follow");
      }
    }
    // A few vertices beyond the count are a fault. If most are, they are names.
    List<String> names = listing.namesAfterFirst();
    long numbered =
        names.stream()
            .mapToLong(Digits::valueOf)
            .filter(name -> name >= 0 && name <= vertices)
            .count();
    boolean countsEdges = counts.filled() == 1 && vertices == listing.size();
    return countsEdges || 2 * numbered < names.size()
        ? listing.toGraph()
        : listing.toGraph(vertices);
  }

  /** A known cell has one value, however often it is listed. */
  private static Grid withoutRepeats(Reading reading, Grid grid) throws IOException {
    Entries entries = grid.entries();
    IntToLongFunction position = k -> (long) entries.row(k) * grid.columns() + entries.column(k);
    long[] sorted = IntStream.range(0, entries.count()).mapToLong(position).sorted().toArray();
    if (IntStream.range(1, sorted.length).noneMatch(k -> sorted[k] == sorted[k - 1])) {
      return grid;
    }
    Entries single = Entries.listed(entries.count());
    int[] earliest = new int[sorted.length];
    Arrays.fill(earliest, -1);
    for (int k = 0; k < entries.count(); k++) {
      // A search finds the same one of several equal positions every time.
      int at = Arrays.binarySearch(sorted, position.applyAsLong(k));
      if (earliest[at] < 0) {
        earliest[at] = k;
        single.add(entries.row(k), entries.column(k), entries.real(k), 0, entries.line(k));
      } else if (entries.real(earliest[at]) != entries.real(k)) {
        throw reading.failure(
            entries.line(k),
            "this cell has another value on "
                + reading.place(entries.line(earliest[at]))
                + ". Keep one of the two.");
      }
    }
    return new Grid(
        grid.rows(), grid.columns(), single, true, grid.rowLabels(), grid.columnLabels());
  }
}
