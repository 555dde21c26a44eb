package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lines that start with # or %. Most are comments, but a label such as "% fat" starts so too. */
final class Comments {
  // A spreadsheet's errors, such as #DIV/0!, are cells.
  private static final Pattern MARKED =
      Pattern.compile("(?m)^[ \t]*(?:#(?![A-Z/0]+[!?,;\t\n])|%).*$");

  private Comments() {}

  /** Empties every such line. */
  static String withoutAny(String text) {
    return MARKED.matcher(text).replaceAll("");
  }

  /** Empties those that do not fit into the table that the other lines make. */
  static String withoutTrueOnes(TextFile file, String text, Row.Table others) throws IOException {
    List<Row> rows = others.rows().stream().filter(row -> row.filled() > 0).toList();
    StringBuilder kept = new StringBuilder();
    Matcher marked = MARKED.matcher(text);
    int line = 1;
    for (int counted = 0; !rows.isEmpty() && marked.find(); counted = marked.start()) {
      line += (int) text.substring(counted, marked.start()).chars().filter(c -> c == '\n').count();
      marked.appendReplacement(
          kept, isRow(file, line, marked.group(), rows, others.delimiter()) ? "$0" : "");
    }
    return rows.isEmpty() ? "" : marked.appendTail(kept).toString();
  }

  private static boolean isRow(
      TextFile file, int line, String text, List<Row> others, char delimiter) throws IOException {
    Row row;
    try {
      row = Row.split(text, delimiter).get(0);
    } catch (IOException | UncheckedIOException notCsv) {
      return false;
    }
    Row last = others.get(others.size() - 1);
    boolean onTop = line < others.get(0).line();
    if (row.separators() == 0 || row.separators() != last.separators()) {
      return false;
    } else if (row.cell(0).length() == 1) {
      // Alone in its cell, the mark heads a column of row numbers.
      return onTop
          && delimiter != ' '
          && row.cell(0).equals("#")
          && NumberStyle.isNumber(others.get(0).cell(0));
    } else if (!NumberStyle.isText(last.cell(0))
        || (onTop && !NumberStyle.isNumber(row.cell(row.separators())))) {
      return false;
    } else if (row.cell(0).startsWith("%") && delimiter != ' ') {
      return true;
    }
    throw file.failure(
        line,
        "this line may be a comment or a row. Put its first cell in double quotes if it is a row, and otherwise remove it.");
  }
}
