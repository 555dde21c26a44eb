package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;

/** Lines that start with # or %. Most are comments, but a label such as "% fat" starts so too. */
public final class Comments {
  private Comments() {}

  /** Returns whether such a line is a row of the table that the other lines make. */
  public static boolean isRow(Reading reading, Row marked, Table others) throws IOException {
    Row first = others.sample().get(0);
    Row last = others.last();
    boolean onTop = marked.line() < first.line();
    boolean blanks = others.delimiter() == Splitter.BLANKS;
    if (marked.span() == 1 || marked.span() != last.span()) {
      return false;
    } else if (marked.cell(0).length() == 1) {
      // Alone in its cell, the mark heads a column of row numbers.
      return onTop && !blanks && marked.cell(0).equals("#") && NumberStyle.isNumber(first.cell(0));
    } else if (!NumberStyle.isText(last.cell(0))
        || (onTop && !NumberStyle.isNumber(marked.cell(marked.span() - 1)))) {
      return false;
    } else if (marked.cell(0).startsWith("%") && !blanks) {
      return true;
    }
    throw reading.failure(
        marked.line(),
        "this line may be a comment or a row. Put its first cell in double quotes if it is a row, and otherwise remove it.");
  }

  /**
   * Returns the words of the last comment that has one for each column, as SNAP and NumPy write.
   */
  public static List<String> columnNames(List<String> comments, Table table) {
    int span = Row.usualSpan(table.sample());
    List<String> names = List.of();
    for (String comment : comments) {
      for (char delimiter : new char[] {Splitter.BLANKS, ',', '\t', table.delimiter()}) {
        Row row = new Splitter(comment.replaceFirst("^[\\s#%]+", ""), delimiter, 0).nextRow();
        if (row != null && row.span() == span && row.words() == span) {
          names = row.cells();
        }
      }
    }
    return names;
  }
}
