package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Tells the column of a list's weights or values from its indices, times and notes. */
record ListValues(Reading reading, ListHeader header, List<Row> data) {
  private static final int MOST_NAMED = 4;

  /** Returns one of some columns, or -1, and names those that it sets aside. */
  int chooseFrom(List<Integer> columns) throws IOException {
    Optional<Integer> stated = stated(columns);
    int value = stated.isPresent() ? stated.get() : guessed(columns);
    for (int column : columns) {
      if (column != value && !cells(column).areEmpty()) {
        setAside(column, value < 0);
      }
    }
    if (reading.need == Need.GRAPH && stated.isEmpty() && value >= 0) {
      doubtWeights(value);
    }
    return value;
  }

  private Optional<Integer> stated(List<Integer> columns) {
    return columns.stream()
        .filter(column -> header.table().role(column) == Table.Role.KEPT)
        .findFirst()
        .or(() -> named(ColumnName.WEIGHT, columns))
        .or(() -> named(ColumnName.VALUE, columns));
  }

  private Optional<Integer> named(ColumnName kind, List<Integer> columns) {
    return columns.stream().filter(column -> kind.fits(header.name(column))).findFirst();
  }

  private int guessed(List<Integer> columns) throws IOException {
    List<Integer> candidates = columns.stream().filter(this::mayBeValues).toList();
    if (candidates.size() > 1) {
      String rivals =
          candidates.stream()
              .limit(MOST_NAMED)
              .map(this::describe)
              .collect(Collectors.joining(" or "));
      throw reading.failure(
          data.get(0).line(),
          rivals
              + " may hold the list's weights or values. Choose one with --keep, or remove others with --drop."
              + " If this is no list, name its --format.");
    }
    return candidates.isEmpty() ? -1 : candidates.get(0);
  }

  private boolean mayBeValues(int column) {
    Cells cells = cells(column);
    return !isNamedOtherwise(column)
        && !ColumnName.INDEX.fits(header.name(column))
        && !cells.areEmpty()
        && !cells.areWords()
        && !cells.areTimes()
        && !cells.all().stream().allMatch(NumberStyle::isTruth);
  }

  private boolean isNamedOtherwise(int column) {
    return header.isIndex(column) || ColumnName.TIME.fits(header.name(column));
  }

  private void setAside(int column, boolean unweighted) {
    if (unweighted && !isNamedOtherwise(column) && cells(column).areNumbers()) {
      String reason = cells(column).areTimes() ? " is taken for times, and" : "";
      reading.warn(
          describe(column) + reason + " is set aside",
          "If it holds the weights, add --keep " + number(column) + ".");
    } else {
      reading.note(
          describe(column) + (header.isIndex(column) ? " is an index, and" : "") + " is set aside");
    }
  }

  private void doubtWeights(int value) {
    // With no header, row numbers before two vertices look like a weighted edge.
    boolean mayBeVertices =
        header.isAbsent()
            && value == 2
            && !cells(value).haveFractions()
            && cells(value).distinct() > 2;
    if (NumberStyle.isText(header.name(value))) {
      reading.warn(
          describe(value) + " is taken for the weights",
          "If it is not, add --drop " + number(value) + ".");
    } else if (mayBeVertices && data.size() > 3 && cells(0).areCounting()) {
      reading.warn(
          describe(0) + " is taken for vertices, though it looks like row numbers",
          "If it is those, add --drop " + number(0) + ".");
    }
  }

  private Cells cells(int column) {
    return Cells.column(data, column);
  }

  private int number(int column) {
    return header.table().number(column);
  }

  private String describe(int column) {
    return header.table().describe(column, header.name(column));
  }
}
