package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** What a run of cells, from one column or one row, looks like. */
record Cells(List<String> all) {
  private static final Pattern PRICE =
      Pattern.compile(
          "[-+(−]?(?:(?:[A-Z]{0,2}\\p{Sc}|EUR|USD|GBP|CHF|JPY) ?-?\\d.*|[\\d., ]++\\p{Sc})");
  private static final Pattern DATE =
      Pattern.compile("\\d{1,4}[-/.]\\d{1,2}[-/.]\\d.*|\\d{4}-?[Q\\d]\\d");
  private static final Pattern LIKE_A_NUMBER = Pattern.compile("[-+(−<>~]?\\.?\\d.*");
  private static final Pattern YEAR = Pattern.compile("(?:1[89]|20)\\d\\d");
  private static final Pattern WHOLE = Pattern.compile("-?\\d+");

  /** Unix time from 1989 to 2039, in seconds. */
  private static final double EARLIEST = 6e8;

  private static final double LATEST = 2.2e9;

  static Cells column(List<Row> rows, int column) {
    return new Cells(Row.column(rows, column));
  }

  /** The cells of a row after its first. */
  static Cells afterFirst(Row row) {
    return new Cells(row.cells().stream().skip(1).toList());
  }

  static Cells numbersOf(Row row) {
    return new Cells(row.cells().stream().filter(NumberStyle::isNumber).toList());
  }

  int size() {
    return all.size();
  }

  int distinct() {
    return new HashSet<>(all).size();
  }

  boolean areEmpty() {
    return all.stream().allMatch(String::isEmpty);
  }

  boolean areNumbers() {
    return all.stream().allMatch(NumberStyle::isNumber);
  }

  /** Numbers in a form that is not read, such as "5 kg" or "1/2", are a mistake and no words. */
  boolean areWords() {
    return all.stream().allMatch(cell -> NumberStyle.isText(cell) || NumberStyle.isGap(cell))
        && all.stream()
            .anyMatch(
                cell ->
                    NumberStyle.isText(cell)
                        && !PRICE.matcher(cell).matches()
                        && (DATE.matcher(cell).matches()
                            || !LIKE_A_NUMBER.matcher(cell).matches()));
  }

  /** In a first column, a few names may look like numbers. */
  boolean areMostlyText() {
    long words = all.stream().filter(NumberStyle::isText).count();
    return words > 0
        && (words == size() || (words > 1 && 2 * words > size()))
        && !all.stream().allMatch(PRICE.asMatchPredicate());
  }

  /** Whatever its header says, a column with fractions holds measurements. */
  boolean haveFractions() {
    return Arrays.stream(values()).anyMatch(value -> value != Math.rint(value));
  }

  boolean areYears() {
    return all.stream().allMatch(YEAR.asMatchPredicate());
  }

  /** Whole numbers, written as such, and no two alike. */
  boolean areIds() {
    return all.stream().allMatch(WHOLE.asMatchPredicate()) && distinct() == size();
  }

  boolean areTimes() {
    return areNumbers()
        && DoubleStream.of(1, 1e3)
            .anyMatch(
                unit ->
                    Arrays.stream(values())
                        .allMatch(value -> value > EARLIEST * unit && value < LATEST * unit));
  }

  /** Whether they count the rows, from 0 or 1. */
  boolean areCounting() {
    return !all.isEmpty() && all.get(0).matches("[01]") && areIds() && haveStep(1);
  }

  boolean haveStep(int step) {
    double[] values = values();
    return areNumbers()
        && IntStream.range(1, size()).allMatch(i -> values[i] - values[i - 1] == step);
  }

  boolean areMonotone() {
    double[] values = values();
    return areNumbers()
        && size() > 1
        && IntStream.range(1, size())
            .allMatch(i -> (values[i] - values[i - 1]) * (values[1] - values[0]) > 0);
  }

  /** The values of those that are numbers. A lone comma is taken for a decimal one. */
  double[] values() {
    return all.stream()
        .mapToDouble(
            cell -> (cell.contains(".") ? NumberStyle.POINT : NumberStyle.COMMA).valueOrNaN(cell))
        .filter(Double::isFinite)
        .toArray();
  }
}
