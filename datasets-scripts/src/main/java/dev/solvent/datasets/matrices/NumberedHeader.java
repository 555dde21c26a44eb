package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A first row of numbers that is a header: those that pandas writes, years, ids, or steps of a
 * scale.
 */
record NumberedHeader(TextFile file, Row top, List<Row> rest) {
  private static final Pattern KIND_OF_ROW =
      Headings.idOr("name|user|item|sample|country|region|product|subject|node|vertex");
  private static final Pattern YEAR = Pattern.compile("(?:1[89]|20)\\d\\d");
  private static final Pattern WHOLE = Pattern.compile("-?\\d+");
  private static final Pattern PLAIN = Pattern.compile("-?\\d+(?:\\.\\d+)?");

  /** Whether the first row is one. If it may or may not be, this throws. */
  static boolean isOnTop(TextFile file, List<Row> rows, boolean gaps, boolean hasHeader)
      throws IOException {
    Row top = rows.get(0);
    if (rows.size() < 2 || top.cells().size() < 2) {
      return false;
    }
    NumberedHeader candidate = new NumberedHeader(file, top, rows.subList(1, rows.size()));
    if (top.cell(0).isEmpty()) {
      return Headings.hasTextLabels(candidate.rest) || (!hasHeader && candidate.afterNothing(gaps));
    }
    return !hasHeader
        && (NumberStyle.isText(top.cell(0)) ? candidate.afterAWord() : candidate.allNumbers());
  }

  static boolean areYears(List<String> cells) {
    return cells.stream().allMatch(YEAR.asMatchPredicate());
  }

  static boolean isCounting(List<Row> data) {
    return data.get(0).cell(0).matches("[01]") && step(firstCells(data)) == 1;
  }

  private boolean afterNothing(boolean gaps) throws IOException {
    List<String> ids = firstCells(rest);
    if (!areIds(ids) || !areIds(after()) || top.cells().size() < top.span()) {
      return false;
    }
    boolean sorted = isMonotone(plain(ids.stream())) && isMonotone(plain(after().stream()));
    if (!gaps
        || (top.cell(1).equals("0") && step(after()) == 1)
        || (sorted && Math.min(ids.size(), after().size()) > 2)) {
      return true;
    } else if (sorted || ids.size() > 5) {
      throw doubt("Write id in its first cell if it is a header, and NA if it is data.");
    }
    return false;
  }

  private boolean allNumbers() throws IOException {
    if (Math.abs(step(top.cells())) == 1
        && areYears(top.cells())
        && !areYears(rest.get(0).cells())) {
      return true;
    }
    boolean unlikeTheRest =
        after().size() > 1
            ? fractional() > 0 || rest.size() > Math.max(10, after().size())
            : fractional() > Math.max(2, rest.size() / 2);
    if (top.cell(0).equals("0") && step(top.cells()) == 1 && unlikeTheRest) {
      throw doubt("Remove it if it is a header, and write its first cell as 0.0 if it is data.");
    }
    return false;
  }

  private boolean afterAWord() throws IOException {
    double[] scale = plain(after().stream());
    boolean years = areYears(after());
    if (scale.length < after().size()) {
      return false;
    } else if (KIND_OF_ROW.matcher(top.cell(0)).matches()
        && (years || isMonotone(scale) || (scale.length > 1 && areIds(after())))) {
      return true;
    } else if (!isMonotone(scale) || areYears(rest.get(0).cells().stream().skip(1).toList())) {
      return false;
    }
    boolean whole = areIds(after());
    if ((years && (Math.abs(step(after())) == 1 || fractional() > 0))
        || (Headings.namesAnIndex(top.cell(0)) && !Headings.hasTextLabels(rest))) {
      return true;
    }
    double largest =
        Arrays.stream(plain(rest.stream().flatMap(row -> row.cells().stream().skip(1))))
            .map(Math::abs)
            .max()
            .orElse(Double.POSITIVE_INFINITY);
    if (Headings.hasTextLabels(rest)
        && (years
            || (whole && fractional() > 0 && (scale.length > 2 || step(after()) == 1))
            || Math.min(scale[0], scale[scale.length - 1]) > 10 * largest)) {
      throw doubt(
          "Empty its first cell if it is a header, and put a header above it if it is data.");
    }
    return false;
  }

  private IOException doubt(String remedy) {
    return file.failure(top.line(), "this row may be a header or data. " + remedy);
  }

  private List<String> after() {
    return top.cells().subList(1, top.cells().size());
  }

  /** The number of rows below that have a fraction. */
  private long fractional() {
    return rest.stream()
        .filter(
            row ->
                row.cells().stream()
                    .skip(1)
                    .anyMatch(cell -> NumberStyle.isNumber(cell) && !WHOLE.matcher(cell).matches()))
        .count();
  }

  private static List<String> firstCells(List<Row> rows) {
    return rows.stream().map(row -> row.cell(0)).toList();
  }

  private static boolean areIds(List<String> cells) {
    return cells.stream().allMatch(WHOLE.asMatchPredicate())
        && cells.stream().distinct().count() == cells.size();
  }

  private static double[] plain(Stream<String> cells) {
    return cells
        .map(cell -> cell.replace(',', '.'))
        .filter(PLAIN.asMatchPredicate())
        .mapToDouble(Double::parseDouble)
        .toArray();
  }

  private static boolean isMonotone(double[] values) {
    return values.length > 1
        && IntStream.range(1, values.length)
            .allMatch(i -> (values[i] - values[i - 1]) * (values[1] - values[0]) > 0);
  }

  /** The even step between whole numbers, which is 1 for a single one, or else NaN. */
  private static double step(List<String> cells) {
    if (!areIds(cells)) {
      return Double.NaN;
    }
    double[] values = plain(cells.stream());
    double step = values.length < 2 ? 1 : values[1] - values[0];
    return IntStream.range(1, values.length).allMatch(i -> values[i] - values[i - 1] == step)
        ? step
        : Double.NaN;
  }
}
