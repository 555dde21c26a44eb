package dev.solvent.datasets.internal.cells;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The trimmed cells of one line of a table, without any empty ones at its end.
 *
 * @param span the number of cells, with those empty ones
 * @param quoted whether the first cell was in quotes
 */
public record Row(int line, List<String> cells, int span, boolean quoted) {
  /** A blank row that is on no line. */
  public static final Row NONE = new Row(0, List.of(), 1, false);

  private static final int SOME_ROWS = 50;

  /** Makes a row of all the cells of a line. */
  public static Row of(int line, List<String> cells, boolean quoted) {
    int size = cells.size();
    while (size > 0 && cells.get(size - 1).isEmpty()) {
      size--;
    }
    return new Row(
        line,
        size == cells.size() ? cells : cells.subList(0, size),
        Math.max(1, cells.size()),
        quoted);
  }

  /** Returns the last few rows, which are data whatever comes above them. */
  public static List<Row> lastOf(List<Row> rows) {
    return rows.subList(Math.max(rows.size() > 1 ? 1 : 0, rows.size() - SOME_ROWS), rows.size());
  }

  /**
   * Returns the commonest span among the last rows. Those with numbers count first, then the
   * longer.
   */
  public static int usualSpan(List<Row> rows) {
    return lastOf(rows).stream()
        .collect(
            Collectors.groupingBy(
                Row::span,
                () -> new TreeMap<>(Comparator.<Integer>reverseOrder()),
                Collectors.summingLong(row -> row.hasNumber() ? SOME_ROWS : 1)))
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  /** Returns the cells of one column. */
  public static List<String> column(List<Row> rows, int column) {
    return rows.stream().map(row -> row.cell(column)).toList();
  }

  /** Returns a cell, which is empty beyond the end. */
  public String cell(int column) {
    return column < cells.size() ? cells.get(column) : "";
  }

  /** Returns whether all cells are empty. */
  public boolean isBlank() {
    return cells.isEmpty();
  }

  /** Returns whether it has only dashes, as the line or the units under a header may. */
  public boolean isRule() {
    return !isBlank() && cells.stream().allMatch(cell -> cell.matches("[-=–—]*"));
  }

  /** Returns whether any cell is a number. */
  public boolean hasNumber() {
    return cells.stream().anyMatch(NumberStyle::isNumber);
  }

  /** Counts the cells that are numbers. */
  public int numbers() {
    return count(NumberStyle::isNumber);
  }

  /** Counts the cells that are words. */
  public int words() {
    return count(NumberStyle::isText);
  }

  /** Counts the cells that are not empty. */
  public int filled() {
    return count(cell -> !cell.isEmpty());
  }

  /** Returns the row without some columns. */
  public Row without(Set<Integer> columns) {
    List<String> left = new ArrayList<>(span);
    for (int column = 0; column < span; column++) {
      if (!columns.contains(column)) {
        left.add(cell(column));
      }
    }
    return of(line, left, quoted);
  }

  /** Returns the row with a further cell in front. */
  public Row after(String first) {
    return of(
        line, IntStream.range(-1, span).mapToObj(i -> i < 0 ? first : cell(i)).toList(), quoted);
  }

  private int count(Predicate<String> kind) {
    return (int) cells.stream().filter(kind).count();
  }
}
