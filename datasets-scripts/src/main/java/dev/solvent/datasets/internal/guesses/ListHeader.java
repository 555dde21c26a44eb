package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Digits;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The header of a list, in a row or in a comment, and what it says of the columns.
 *
 * @param row the header row, which is blank if there is none
 * @param below the sample's rows below it and below any titles
 */
record ListHeader(Table table, Row row, List<Row> below) {
  boolean isAbsent() {
    return row.isBlank();
  }

  /** The header, if it is the counts of vertices and edges. */
  Row counts() {
    boolean whole = row.cells().stream().allMatch(cell -> Digits.valueOf(cell) >= 0);
    return row.filled() == 2 && whole && !ListHeadings.isNumbering(table, row) ? row : Row.NONE;
  }

  List<String> names() {
    return isAbsent() ? table.commented() : row.cells();
  }

  String name(int column) {
    return column < names().size() ? names().get(column) : "";
  }

  boolean namesAList() {
    return ColumnName.nameAList(names());
  }

  boolean namesEnds() {
    return ColumnName.nameEnds(names());
  }

  /** The columns that are named as the ends, and otherwise the first two that are nothing else. */
  List<Integer> ends() {
    if (namesEnds()) {
      return List.of(ColumnName.SOURCE.in(names()), ColumnName.TARGET.in(names()));
    }
    List<Integer> open =
        IntStream.range(0, Row.usualSpan(below)).filter(this::isOpen).boxed().toList();
    for (int column : open) {
      if (ColumnName.arePair(name(column), name(column + 1))) {
        return List.of(column, column + 1);
      }
    }
    return open.size() < 2 ? List.of(0, 1) : open.subList(0, 2);
  }

  /** Whether a column numbers or labels the lines. */
  boolean isIndex(int column) {
    String name = name(column);
    if (table.role(column) != Table.Role.OPEN) {
      return table.role(column) == Table.Role.LABELS;
    } else if (ColumnName.UNNAMED.fits(name)) {
      boolean counting = column < row.span() && Cells.column(below, column).areCounting();
      return !isAbsent() && (column == 0 || !name.isEmpty() || counting);
    }
    return ColumnName.LINE_ID.fits(name) && leavesTwoEnds(Cells.column(below, column));
  }

  private boolean isOpen(int column) {
    return !isIndex(column)
        && !ColumnName.WEIGHT.fits(name(column))
        && !ColumnName.TIME.fits(name(column));
  }

  /** In id,friend,count the ids are vertices. */
  private boolean leavesTwoEnds(Cells ids) {
    List<ColumnName> noEnds =
        List.of(ColumnName.UNNAMED, ColumnName.WEIGHT, ColumnName.VALUE, ColumnName.TIME);
    long candidates =
        names().stream().filter(name -> noEnds.stream().noneMatch(kind -> kind.fits(name))).count();
    return candidates > 2
        && (ids.areCounting() || (names().size() > 3 && ids.distinct() == ids.size()));
  }
}
