package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells a list of (row, column, value) from a narrow matrix with gaps. */
final class TripletSigns {
  private final ListHeader header;
  private final List<Row> rows;
  private final int span;
  private final List<Integer> ends;

  private TripletSigns(ListHeader header) {
    this.header = header;
    rows = header.below();
    span = Row.usualSpan(rows);
    ends = header.ends();
  }

  static boolean areIn(Reading reading, Table table) {
    ListHeader header = ListHeadings.find(reading, table);
    int span = Row.usualSpan(header.below());
    return span >= 3
        && (span <= Layouts.WIDEST_LIST || header.namesEnds())
        && new TripletSigns(header).suffice(reading);
  }

  private boolean suffice(Reading reading) {
    if (!endsCanBeIds()) {
      return false;
    } else if (header.namesEnds() && namesValues() && (span == 3 || rowsWithoutIds() == 0)) {
      return true;
    } else if (rows.size() < 3 || !hasOneColumnOfValues() || hasGaps()) {
      return false;
    }
    boolean list = idsRepeat() && (namesValues() || header.namesEnds() || pairsAreDistinct());
    if (list) {
      reading.warn(
          "it is taken for a list of (row, column, value)",
          "If it is the matrix itself, add --format table.");
    } else {
      reading.warn(
          "it is taken for a table, with no unknown cell",
          "If it lists (row, column, value), add --format triplets.");
    }
    return list;
  }

  /** One row without them is a fault, which the list's reader will name. */
  private boolean endsCanBeIds() {
    return rowsWithoutIds() <= 1
        && ids().noneMatch(Cells::haveFractions)
        && !new Cells(List.of(header.name(ends.get(0)))).areYears();
  }

  private long rowsWithoutIds() {
    return rows.stream()
        .filter(row -> ends.stream().map(row::cell).anyMatch(NumberStyle::isGap))
        .count();
  }

  private boolean namesValues() {
    return ColumnName.VALUE.in(header.names()) >= 0;
  }

  private boolean hasOneColumnOfValues() {
    Stream<Cells> after =
        IntStream.range(ends.get(1) + 1, span).mapToObj(column -> Cells.column(rows, column));
    return after
            .filter(cells -> !cells.areTimes() && !cells.areWords() && !cells.areEmpty())
            .count()
        == 1;
  }

  private boolean hasGaps() {
    int filled = header.table().last().filled();
    return rows.stream()
        .anyMatch(
            row -> row.filled() != filled || row.cells().stream().anyMatch(NumberStyle::isGap));
  }

  /** A long list that is sorted by one of them may not repeat the other within the sample. */
  private boolean idsRepeat() {
    return ids().filter(cells -> cells.distinct() < cells.size()).count()
        >= (header.table().complete() ? 2 : 1);
  }

  private boolean pairsAreDistinct() {
    long pairs = rows.stream().map(row -> ends.stream().map(row::cell).toList()).distinct().count();
    return rows.size() > 3 && pairs >= rows.size() - 1;
  }

  private Stream<Cells> ids() {
    return ends.stream().map(column -> Cells.column(rows, column));
  }
}
