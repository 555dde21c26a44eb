package dev.solvent.datasets.internal.guesses;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses the numbers of a table. Their style is looked for once a cell has a point or a comma. */
public final class DecimalMarks {
  private final Reading reading;
  private final Table table;
  private final int firstLine;
  private final List<Integer> columns;
  private @Nullable NumberStyle style;

  /** Takes the line on which the data begins, and the columns of numbers. */
  public DecimalMarks(Reading reading, Table table, int firstLine, List<Integer> columns) {
    this.reading = reading;
    this.table = table;
    this.firstLine = firstLine;
    this.columns = columns;
  }

  /** Returns the value of a cell, or throws with the flag that may help. */
  public double parse(Row row, int column) throws IOException {
    String cell = row.cell(column);
    if (style == null && hasMark(cell)) {
      style = provenOrImplied();
    }
    NumberStyle chosen = style == null ? NumberStyle.POINT : style;
    double value = chosen.valueOrNaN(cell);
    return Double.isFinite(value)
        ? value
        : chosen.parse(reading, row.line(), cell, remedy(row, column));
  }

  private String remedy(Row row, int column) {
    String cell = row.cell(column);
    String drop =
        "If column "
            + table.number(column)
            + " is no data, add --drop "
            + table.number(column)
            + ".";
    if (NumberStyle.isGap(cell)) {
      return ". Only completion takes unknown cells. " + drop;
    }
    boolean mayBeHeader = row.line() == table.sample().get(0).line() && reading.header().isEmpty();
    return ". " + (mayBeHeader ? "If this row is a header, add --header yes. " : "") + drop;
  }

  private NumberStyle provenOrImplied() throws IOException {
    boolean semicolons = table.delimiter() == ';';
    IOException doubt = null;
    for (Row row : table.from(firstLine)) {
      for (int column : columns) {
        String cell = row.cell(column);
        if (!hasMark(cell)) {
          continue;
        }
        boolean point = NumberStyle.POINT.accepts(cell);
        if (point != NumberStyle.COMMA.accepts(cell)) {
          return point ? NumberStyle.POINT : NumberStyle.COMMA;
        }
        if (doubt == null && point && cell.contains(",") != semicolons) {
          doubt =
              reading.failure(
                  row.line(),
                  quote(cell)
                      + " is ambiguous: the mark may be a decimal one or separate thousands. Save the file with decimal points, commas between cells and no thousands separators.");
        }
      }
    }
    if (doubt != null) {
      throw doubt;
    }
    return semicolons ? NumberStyle.COMMA : NumberStyle.POINT;
  }

  private static boolean hasMark(String cell) {
    return cell.indexOf('.') >= 0 || cell.indexOf(',') >= 0;
  }
}
