package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A first row of numbers that is a header: those that pandas writes, years, ids, or steps of a
 * scale.
 *
 * @param square whether the table is square with that row
 */
record NumberedHeader(Row top, List<Row> rest, boolean square) {
  /** A scale this many times above all other values is no measurement like them. */
  private static final int FAR = 10;

  private enum Verdict {
    HEADER,
    LIKELY_HEADER,
    LIKELY_DATA,
    DATA
  }

  static boolean isOnTop(Reading reading, List<Row> rows, boolean hasHeader, boolean complete) {
    if (rows.size() < 2) {
      return false;
    }
    Row top = rows.get(0);
    NumberedHeader candidate =
        new NumberedHeader(
            top, rows.subList(1, rows.size()), complete && rows.size() == top.span());
    Verdict verdict;
    if (top.cell(0).isEmpty() && candidate.firstColumn().areMostlyText()) {
      verdict = Verdict.HEADER;
    } else if (hasHeader) {
      verdict = Verdict.DATA;
    } else if (isAboveSymmetric(rows)) {
      verdict = Verdict.LIKELY_HEADER;
    } else if (top.cell(0).isEmpty()) {
      verdict = candidate.afterNothing(reading.allowsGaps());
    } else {
      verdict = NumberStyle.isText(top.cell(0)) ? candidate.afterAWord() : candidate.allNumbers();
    }
    if (verdict == Verdict.LIKELY_HEADER || verdict == Verdict.LIKELY_DATA) {
      warn(reading, top.line(), verdict == Verdict.LIKELY_HEADER);
    }
    return verdict == Verdict.HEADER || verdict == Verdict.LIKELY_HEADER;
  }

  static void warn(Reading reading, int line, boolean header) {
    reading.warn(
        "the numbers on "
            + reading.place(line)
            + " are taken for "
            + (header ? "a header" : "data"),
        header ? "If they are data, add --header no." : "If they are a header, add --header yes.");
  }

  /** Whether the first row numbers the columns of a symmetric matrix, which is all the rest. */
  static boolean isAboveSymmetric(List<Row> rows) {
    int order = rows.size() - 1;
    Cells top = new Cells(rows.get(0).cells());
    return order > 1
        && top.size() == order
        && top.areCounting()
        && IntStream.range(0, order)
            .allMatch(
                i -> rows.get(i + 1).cells().equals(Row.column(rows.subList(1, rows.size()), i)));
  }

  /** An empty corner is either over the row labels, or an unknown cell. */
  private Verdict afterNothing(boolean gaps) {
    Cells ids = firstColumn();
    Cells names = Cells.afterFirst(top);
    if (!ids.areIds() || !names.areIds() || top.cells().size() < top.span()) {
      return Verdict.DATA;
    } else if (!gaps || (names.areCounting() && top.cell(1).equals("0"))) {
      return Verdict.HEADER;
    }
    return (ids.areMonotone() && names.areMonotone()) || ids.size() > 5
        ? Verdict.LIKELY_HEADER
        : Verdict.LIKELY_DATA;
  }

  private Verdict allNumbers() {
    Cells names = new Cells(top.cells());
    if (areSuccessiveYears(names) && !new Cells(rest.get(0).cells()).areYears()) {
      return names.size() > 1 ? Verdict.LIKELY_HEADER : Verdict.LIKELY_DATA;
    } else if (square && Cells.afterFirst(top).equals(firstColumn())) {
      return Verdict.DATA;
    }
    boolean unlikeTheRest =
        names.size() > 2
            ? fractional() > 0 || rest.size() > Math.max(10, names.size() - 1)
            : fractional() > Math.max(2, rest.size() / 2);
    if (names.areCounting() && top.cell(0).equals("0")) {
      return unlikeTheRest && names.size() > 1 && !square
          ? Verdict.LIKELY_HEADER
          : Verdict.LIKELY_DATA;
    }
    return (names.areCounting() && (unlikeTheRest || names.size() > 3))
            || (names.size() > 2 && isFarAbove(names))
        ? Verdict.LIKELY_DATA
        : Verdict.DATA;
  }

  private Verdict afterAWord() {
    Cells names = Cells.afterFirst(top);
    boolean years = names.areYears();
    if (names.size() == 0 || !names.areNumbers()) {
      return Verdict.DATA;
    } else if (ColumnName.KIND_OF_ROW.fits(top.cell(0))
        && (years || names.areMonotone() || (names.size() > 1 && names.areIds()))) {
      return Verdict.HEADER;
    } else if (!names.areMonotone() || Cells.afterFirst(rest.get(0)).areYears()) {
      return Verdict.DATA;
    }
    boolean labelled = firstColumn().areMostlyText();
    if (areSuccessiveYears(names)
        || (years && fractional() > 0)
        || (!labelled && ColumnName.INDEX.fits(top.cell(0)))) {
      return Verdict.LIKELY_HEADER;
    }
    boolean steps = names.areIds() && fractional() > 0 && (names.size() > 2 || names.haveStep(1));
    return labelled && (years || steps || isFarAbove(names)) ? Verdict.LIKELY_HEADER : Verdict.DATA;
  }

  private static boolean areSuccessiveYears(Cells names) {
    return names.areYears() && (names.haveStep(1) || names.haveStep(-1));
  }

  private boolean isFarAbove(Cells names) {
    double largest =
        rest.stream()
            .flatMapToDouble(row -> Arrays.stream(Cells.afterFirst(row).values()))
            .map(Math::abs)
            .max()
            .orElse(Double.POSITIVE_INFINITY);
    return names.areMonotone()
        && Arrays.stream(names.values()).allMatch(value -> value > FAR * largest);
  }

  private Cells firstColumn() {
    return Cells.column(rest, 0);
  }

  /** The number of rows below that have a decimal mark. */
  private long fractional() {
    return rest.stream()
        .filter(
            row ->
                row.cells().stream()
                    .skip(row.span() > 1 ? 1 : 0)
                    .anyMatch(cell -> NumberStyle.isNumber(cell) && cell.matches(".*[.,].*")))
        .count();
  }
}
