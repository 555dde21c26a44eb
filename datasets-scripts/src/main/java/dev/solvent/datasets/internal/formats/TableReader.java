package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.guesses.DecimalMarks;
import dev.solvent.datasets.internal.guesses.TableLayout;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the numbers of a table, once {@link TableLayout} has found them. */
final class TableReader {
  private static final Pattern SUMMARY_LABEL =
      Pattern.compile("(?i)(grand |sub-?)?totals?:?|sum|mean|average");

  private final Reading reading;
  private final TableLayout layout;
  private final boolean gaps;
  private final DecimalMarks numbers;
  private final Entries entries;
  private final List<String> labels = new ArrayList<>();
  private int rows;

  private TableReader(Reading reading, TableLayout layout, boolean gaps) {
    this.reading = reading;
    this.layout = layout;
    this.gaps = gaps;
    numbers = new DecimalMarks(reading, layout.table(), layout.firstLine(), layout.columns());
    entries = Entries.rowByRow(layout.columns().size(), 0);
  }

  static Grid read(Reading reading, Table table, boolean gaps) throws IOException {
    return new TableReader(reading, TableLayout.of(reading, table, gaps), gaps).read();
  }

  private Grid read() throws IOException {
    // A row of empty cells counts only if a fuller one follows.
    List<Row> waiting = new ArrayList<>();
    for (Row row : layout.table().from(layout.firstLine())) {
      if (gaps || !row.isBlank()) {
        waiting.add(row);
      }
      if (!row.isBlank()) {
        for (Row each : waiting) {
          add(each);
        }
        waiting.clear();
      }
    }
    return new Grid(rows, layout.columns().size(), entries, false, labels, layout.names());
  }

  private void add(Row row) throws IOException {
    List<Integer> columns = layout.columns();
    if (row.cells().size() > layout.width() || row.span() <= columns.get(columns.size() - 1)) {
      throw reading.failure(
          row.line(),
          "this row has "
              + row.cells().size()
              + " cells, but "
              + (rows == 0
                  ? "others have "
                  : "the row on " + reading.place(layout.firstLine()) + " has ")
              + layout.width());
    }
    reading.requireSize(++rows, columns.size(), false);
    if (layout.labels() >= 0) {
      labels.add(label(row));
    }
    for (int column : columns) {
      entries.append(
          gaps && NumberStyle.isGap(row.cell(column)) ? Double.NaN : numbers.parse(row, column),
          0,
          row.line());
    }
  }

  private String label(Row row) throws IOException {
    String label = row.cell(layout.labels());
    if (rows > 1
        && layout.table().role(layout.labels()) == Table.Role.OPEN
        && SUMMARY_LABEL.matcher(label).matches()
        && !layout.names().contains(label)) {
      throw reading.failure(
          row.line(),
          "the row "
              + quote(label)
              + " looks like a summary. Remove it, or if it is data add --labels "
              + layout.table().number(layout.labels())
              + ".");
    }
    return label;
  }
}
