package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Tells a table's columns of data from those that name, number or describe its rows. */
final class ColumnRoles {
  /** So many rows for each value, or more, make a column of whole numbers look like classes. */
  private static final int ROWS_PER_CLASS = 5;

  private static final int SMALLEST_SERIAL = 1000;

  private final Reading reading;
  private final Table table;
  private final List<String> header;
  private final List<Row> data;
  private final boolean gaps;
  private final int firstOpen;
  private int labels;

  ColumnRoles(Reading reading, Table table, List<String> header, List<Row> data, boolean gaps) {
    this.reading = reading;
    this.table = table;
    this.header = header;
    this.data = data;
    this.gaps = gaps;
    firstOpen = table.role(0) == Table.Role.LABELS ? 1 : 0;
    labels = firstOpen - 1;
  }

  /** Returns the columns of data. The first other column that has anything labels the rows. */
  List<Integer> chooseData(int width) {
    List<Integer> columns = new ArrayList<>();
    for (int column = firstOpen; column < width; column++) {
      if (width == 1 || table.role(column) == Table.Role.KEPT || !setAside(column)) {
        columns.add(column);
      }
    }
    // Every column of a symmetric matrix has the same meaning.
    if (columns.size() > 1 && data.size() > 2 && !looksSymmetric(columns)) {
      columns.stream()
          .filter(column -> table.role(column) == Table.Role.OPEN)
          .forEach(column -> doubt(column, columns));
    }
    return columns;
  }

  int labels() {
    return labels;
  }

  private boolean setAside(int column) {
    Cells cells = Cells.column(data, column);
    String subject = table.describe(column, name(column));
    if (!gaps && cells.areEmpty()) {
      reading.note(subject + " is empty, and is set aside");
      return true;
    }
    boolean words =
        column == firstOpen
            ? cells.areMostlyText()
            : cells.areWords() && !NumberStyle.isNumber(name(column));
    boolean unnamed = isUnnamedIndex(column, cells);
    if (!words && !unnamed && !isHeadedAsIds(column, cells)) {
      return false;
    }
    String fate = labels < 0 ? " labels the rows" : " is set aside";
    labels = labels < 0 ? column : labels;
    if (words || unnamed || cells.areCounting()) {
      reading.note(subject + (words ? " holds words, and" : " is an index, and") + fate);
    } else {
      reading.warn(
          subject + " is taken for ids, and" + fate,
          "If it is data, add --keep " + table.number(column) + ".");
    }
    return true;
  }

  private boolean isUnnamedIndex(int column, Cells cells) {
    if (column >= header.size() || !ColumnName.UNNAMED.fits(name(column))) {
      return false;
    }
    return column == firstOpen
        || (name(column).isEmpty()
            ? data.size() > 2 && cells.areCounting()
            : !cells.haveFractions());
  }

  private boolean isHeadedAsIds(int column, Cells cells) {
    String name = name(column);
    if (name.isEmpty() || cells.haveFractions()) {
      return false;
    } else if (column == firstOpen) {
      Cells others =
          new Cells(
              IntStream.range(column + 1, header.size())
                  .filter(other -> !Cells.column(data, other).areWords())
                  .mapToObj(header::get)
                  .toList());
      return ColumnName.INDEX.fits(name)
          || (NumberStyle.isText(name) && others.size() > 1 && others.areNumbers());
    }
    // In a square table, such as of correlations, a row has the same name, and both are data.
    return (ColumnName.ID.fits(name) || (ColumnName.INDEX.fits(name) && cells.areCounting()))
        && !Row.column(data, 0).contains(name);
  }

  /** Warns of a column that stays, though it looks like row numbers, ids or classes. */
  private void doubt(int column, List<Integer> columns) {
    boolean first = column == columns.get(0);
    boolean named = ColumnName.CLASS.fits(name(column));
    if (!first && !named && column != columns.get(columns.size() - 1)) {
      return;
    }
    Cells cells = Cells.column(data, column);
    if (!cells.areNumbers() || cells.haveFractions()) {
      return;
    }
    boolean amongFractions =
        columns.stream().anyMatch(other -> Cells.column(data, other).haveFractions());
    boolean few = cells.distinct() > 1 && cells.distinct() * ROWS_PER_CLASS <= cells.size();
    boolean serial =
        2 * cells.distinct() > cells.size()
            && Arrays.stream(cells.values()).allMatch(value -> value >= SMALLEST_SERIAL);
    String looks;
    if (cells.areCounting()
        || (first
            && (cells.haveStep(1)
                || (data.size() > (amongFractions ? 3 : ROWS_PER_CLASS) && cells.areMonotone())))) {
      looks = "row numbers";
    } else if (first && header.isEmpty() && serial) {
      looks = "ids";
    } else if (named || (header.isEmpty() && few && amongFractions)) {
      looks = "classes";
    } else {
      return;
    }
    reading.warn(
        table.describe(column, name(column)) + " is taken for data, though it looks like " + looks,
        "Add --drop "
            + table.number(column)
            + " to leave it out, or --keep "
            + table.number(column)
            + " if it is data.");
  }

  private boolean looksSymmetric(List<Integer> columns) {
    return IntStream.range(0, Math.min(data.size(), columns.size()))
            .allMatch(
                i -> data.get(0).cell(columns.get(i)).equals(data.get(i).cell(columns.get(0))))
        && (table.complete() ? data.size() == columns.size() : data.size() < columns.size());
  }

  private String name(int column) {
    return column < header.size() ? header.get(column) : "";
  }
}
