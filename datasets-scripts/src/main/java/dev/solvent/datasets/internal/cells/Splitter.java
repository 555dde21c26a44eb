package dev.solvent.datasets.internal.cells;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Cuts text into rows of cells, with the quotes of CSV. Unlike a CSV library it also takes runs of
 * blanks for one delimiter, and lets its caller say which lines are comments.
 */
public final class Splitter {
  /** The delimiter that stands for any run of spaces and tabs. */
  public static final char BLANKS = ' ';

  // A spreadsheet's errors, such as #DIV/0!, are cells.
  private static final Pattern ERROR = Pattern.compile("#[A-Z/0]+[!?,;\t\n]");

  private final String text;
  private final char delimiter;
  private int at;
  private int line;

  /** Starts at the beginning of a text, which is on the given line. */
  public Splitter(String text, char delimiter, int line) {
    this.text = text;
    this.delimiter = delimiter;
    this.line = line;
  }

  /** Returns whether there is another line. */
  public boolean hasNext() {
    return at < text.length();
  }

  /** Returns the number of the next line. */
  public int line() {
    return line;
  }

  /** Returns the number of characters that have been passed. */
  public int position() {
    return at;
  }

  /** Returns whether the next line starts with # or %. */
  public boolean isAtMark() {
    int first = at;
    while (first < text.length() && isBlank(text.charAt(first))) {
      first++;
    }
    char mark = first < text.length() ? text.charAt(first) : '\n';
    return mark == '%'
        || (mark == '#' && !ERROR.matcher(text).region(first, text.length()).lookingAt());
  }

  /** Returns the next line as it is. */
  public String nextLine() {
    int end = text.indexOf('\n', at);
    String whole = text.substring(at, end < 0 ? text.length() : end);
    at += whole.length() + 1;
    line++;
    return whole;
  }

  /** Returns the next row, or null if it opens a quote that is never closed. */
  public @Nullable Row nextRow() {
    int first = line;
    List<String> cells = new ArrayList<>(4);
    skipBlanks();
    boolean quoted = peek() == '"';
    do {
      String cell = peek() == '"' ? quotedCell() : plainCell();
      if (cell == null) {
        return null;
      }
      if (delimiter == BLANKS
          && cell.equals("#")
          && !cells.isEmpty()
          && NumberStyle.isNumber(cells.get(cells.size() - 1))) {
        nextLine();
        return Row.of(first, cells, quoted);
      }
      cells.add(cell);
    } while (passDelimiter());
    at++;
    line++;
    return Row.of(first, cells, quoted);
  }

  private boolean passDelimiter() {
    if (peek() == '\n') {
      return false;
    }
    at++;
    skipBlanks();
    return delimiter != BLANKS || peek() != '\n';
  }

  private String plainCell() {
    int start = at;
    int end = at;
    char alias = delimiter == BLANKS ? '\t' : delimiter;
    boolean bare = true;
    for (int length = text.length(); end < length; end++) {
      char c = text.charAt(end);
      if (c == delimiter || c == alias || c == '\n') {
        break;
      }
      bare &= c > ' ' && c < 0x80;
    }
    at = end;
    return bare ? text.substring(start, end) : trimmed(text.substring(start, end));
  }

  private @Nullable String quotedCell() {
    StringBuilder cell = new StringBuilder();
    while (peek() == '"') {
      int close = text.indexOf('"', at + 1);
      if (close < 0) {
        return null;
      }
      for (at++; at < close; at++) {
        line += peek() == '\n' ? 1 : 0;
        cell.append(peek());
      }
      at++;
      cell.append(peek() == '"' ? "\"" : "");
    }
    return trimmed(cell + plainCell());
  }

  private void skipBlanks() {
    for (char c = peek(); isBlank(c) && (delimiter == BLANKS || c != delimiter); c = peek()) {
      at++;
    }
  }

  private char peek() {
    return at < text.length() ? text.charAt(at) : '\n';
  }

  private static boolean isBlank(char c) {
    return c == ' ' || c == '\t';
  }

  /** Returns a cell without the blanks around it, invisible ones included. */
  public static String trimmed(String cell) {
    return cell.replace('\u00a0', ' ').replace('\u202f', ' ').replace("\u200b", "").strip();
  }
}
