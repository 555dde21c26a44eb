package dev.solvent.datasets.internal.content;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Values between two named things: the edges of a graph, or the known cells of a matrix. */
public final class Listing {
  private final Ids sources = new Ids();
  private final Ids targets;
  private final Entries entries = Entries.listed(0);
  private final Reading reading;
  private int dropped;

  /** Starts a list. If it is two-sided, a name means one thing first and another second. */
  public Listing(Reading reading, boolean twoSided) {
    this.reading = reading;
    targets = twoSided ? new Ids() : sources;
  }

  /** Adds a value. */
  public void add(String source, String target, double value, int line) throws IOException {
    if (entries.count() == Limits.MOST_ENTRIES) {
      throw reading.failure(
          line, "the list is over the limit of " + Limits.MOST_ENTRIES + " entries");
    }
    entries.add(sources.of(source), targets.of(target), value, 0, line);
  }

  /** Takes back the first entry, which turned out to be a header. */
  public void dropFirst() {
    dropped = 1;
  }

  /** Returns the number of entries. */
  public int size() {
    return entries.count() - dropped;
  }

  /** Returns the names in a one-sided list, without those that only its first entry has. */
  public List<String> namesAfterFirst() {
    return used(1, true, true).stream().mapToObj(sources::name).toList();
  }

  /** Returns the graph on the names. */
  public Graph toGraph() {
    if (targets == sources) {
      Ids.Order order = sources.order(used(dropped, true, true));
      entries.renumber(order.place(), order.place(), dropped);
      return new Graph(order.names().size(), entries, labels(order.names()));
    }
    Ids.Order left = sources.order(used(0, true, false));
    Ids.Order right = targets.order(used(0, false, true));
    int split = left.names().size();
    entries.renumber(left.place(), right.place().andThen(place -> split + place), 0);
    List<String> names =
        Stream.concat(
                left.names().stream().map("left "::concat),
                right.names().stream().map("right "::concat))
            .toList();
    return new Graph(names.size(), entries, names);
  }

  /** Returns the graph on so many vertices, which the names count from 1, or else from 0. */
  public Graph toGraph(int vertices) throws IOException {
    int base = lowestIndex();
    IntUnaryOperator places = indices(sources, "a vertex", base, vertices);
    entries.renumber(places, places, dropped);
    return new Graph(
        vertices,
        entries,
        base == 1 ? List.of() : IntStream.range(0, vertices).mapToObj(Integer::toString).toList());
  }

  /** Returns the sparse matrix that has a row and a column for each name. */
  public Grid toLabelledGrid() throws IOException {
    Ids.Order rows = sources.order(used(dropped, true, false));
    Ids.Order columns = targets.order(used(dropped, false, true));
    entries.renumber(rows.place(), columns.place(), dropped);
    reading.requireSize(rows.names().size(), columns.names().size(), true);
    return new Grid(
        rows.names().size(), columns.names().size(), entries, true, rows.names(), columns.names());
  }

  /**
   * Returns the sparse matrix whose positions the names give, or a labelled one if they are words.
   */
  public Grid toIndexedGrid() throws IOException {
    if (used(dropped, true, false).stream().anyMatch(id -> Digits.valueOf(sources.name(id)) < 0)) {
      return toLabelledGrid();
    }
    int base = lowestIndex();
    entries.renumber(
        indices(sources, "a row", base, Limits.MOST_ROWS),
        indices(targets, "a column", base, Limits.MOST_ROWS),
        dropped);
    int rows = 1 + IntStream.range(0, entries.count()).map(entries::row).max().orElse(-1);
    int columns = 1 + IntStream.range(0, entries.count()).map(entries::column).max().orElse(-1);
    reading.requireSize(rows, columns, true);
    return new Grid(rows, columns, entries, true);
  }

  private int lowestIndex() {
    return used(dropped, true, true).get(sources.of("0")) ? 0 : 1;
  }

  /** Each name as a position from 0. A faulty one is reported with the first line that has it. */
  private IntUnaryOperator indices(Ids ids, String what, int base, int count) throws IOException {
    BitSet all = used(dropped, ids == sources, ids == targets);
    int[] places = new int[all.length()];
    for (int id : all.stream().toArray()) {
      long index = Digits.valueOf(ids.name(id)) - base;
      places[id] =
          index >= 0 && index < count
              ? (int) index
              : reading.whole(firstLine(ids, id), ids.name(id), what, base, count - 1 + base);
    }
    return id -> places[id];
  }

  private int firstLine(Ids ids, int id) {
    return IntStream.range(dropped, entries.count())
        .filter(
            k ->
                (ids == sources && entries.row(k) == id)
                    || (ids == targets && entries.column(k) == id))
        .map(entries::line)
        .findFirst()
        .orElse(0);
  }

  private BitSet used(int from, boolean asSource, boolean asTarget) {
    BitSet ids = new BitSet();
    for (int k = from; k < entries.count(); k++) {
      ids.set(asSource ? entries.row(k) : entries.column(k));
      ids.set(asTarget ? entries.column(k) : entries.row(k));
    }
    return ids;
  }

  private static List<String> labels(List<String> names) {
    return IntStream.range(0, names.size())
            .allMatch(i -> names.get(i).equals(Integer.toString(i + 1)))
        ? List.of()
        : names;
  }
}
