package dev.solvent.datasets.internal.cells;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.content.Content;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Rows of cells, from text or a spreadsheet. Guesses look at the first rows; readers go through all
 * of them, one at a time, so a large file is never held as cells.
 *
 * @param sample the first rows, from the first to the last that is not blank
 * @param complete whether those are all
 * @param commented the names that a comment above the rows gives the columns, or none
 */
public record Table(
    Supplier<Stream<Row>> source,
    List<Row> sample,
    boolean complete,
    char delimiter,
    List<String> commented,
    List<Column> columns)
    implements Content {
  private static final int FEWEST_ROWS = 64;
  private static final int MOST_ROWS = 2000;
  private static final int MOST_CELLS = 100_000;

  /** What the user has said of a column. */
  public enum Role {
    OPEN,
    KEPT,
    LABELS
  }

  /** A column, with its number in the file, from 1. */
  public record Column(int number, Role role) {}

  /** Samples the rows. Blank ones are dropped, but with gaps a row of empty cells is data. */
  public static Table of(
      Reading reading, Supplier<Stream<Row>> rows, char delimiter, List<String> commented)
      throws IOException {
    Supplier<Stream<Row>> source =
        () -> rows.get().filter(row -> !row.isBlank() || (reading.allowsGaps() && row.span() > 1));
    List<Row> sample = new ArrayList<>();
    Iterator<Row> next = source.get().iterator();
    int filled = 0;
    for (int cells = 0;
        next.hasNext() && (filled < FEWEST_ROWS || (filled < MOST_ROWS && cells < MOST_CELLS)); ) {
      Row row = next.next();
      if (filled > 0 || !row.isBlank()) {
        sample.add(row);
        cells += row.span();
        filled = row.isBlank() ? filled : sample.size();
      }
    }
    if (filled == 0) {
      throw reading.failure(reading.need == Need.GRAPH ? "it has no edges" : "it has no numbers");
    }
    int widest = sample.stream().mapToInt(Row::span).max().orElseThrow();
    return new Table(
        source,
        sample.subList(0, filled),
        !next.hasNext(),
        delimiter,
        commented,
        IntStream.rangeClosed(1, widest)
            .mapToObj(number -> new Column(number, Role.OPEN))
            .toList());
  }

  /** Returns all rows from a line on. */
  public Iterable<Row> from(int line) {
    return () -> source.get().filter(row -> row.line() >= line).iterator();
  }

  /** Returns the last row of the sample. */
  public Row last() {
    return sample.get(sample.size() - 1);
  }

  /** Returns what the user has said of a column. */
  public Role role(int column) {
    return column < columns.size() ? columns.get(column).role() : Role.OPEN;
  }

  /** Returns a column's number in the file, as options take it. */
  public int number(int column) {
    return column < columns.size() ? columns.get(column).number() : column + 1;
  }

  /** Returns a column as a message names it. */
  public String describe(int column, String name) {
    return "column " + number(column) + (name.isEmpty() ? "" : " (" + quote(name) + ")");
  }

  /** Returns the table with each row changed, and with the columns that it then has. */
  public Table map(UnaryOperator<Row> change, List<Column> changed) {
    return new Table(
        () -> source.get().map(change),
        sample.stream().map(change).toList(),
        complete,
        delimiter,
        commented.isEmpty() ? commented : change.apply(Row.of(0, commented, false)).cells(),
        changed);
  }

  /** Returns the table without the empty columns on its left. */
  public Table withoutMargin() {
    int margin =
        sample.stream()
            .filter(row -> !row.isBlank())
            .mapToInt(row -> (int) row.cells().stream().takeWhile(String::isEmpty).count())
            .min()
            .orElse(0);
    return without(IntStream.range(0, margin).boxed().collect(Collectors.toSet()));
  }

  /** Returns the table without some columns. */
  public Table without(Set<Integer> dropped) {
    return dropped.isEmpty()
        ? this
        : map(
            row -> row.without(dropped),
            IntStream.range(0, columns.size())
                .filter(i -> !dropped.contains(i))
                .mapToObj(columns::get)
                .toList());
  }
}
