package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * How a file writes numbers: 1,234.5 or 1.234,5. Spaces and apostrophes may group digits in both.
 */
enum NumberStyle {
  POINT('.', ','),
  COMMA(',', '.');

  private static final Set<String> GAPS =
      Set.of("", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-");
  private static final Pattern NOT_FINITE =
      Pattern.compile("(?i)[+-]?(inf|infinity|nan)|#[a-z/0]+[!?]");

  private final char decimal;
  private final char group;
  private final Pattern pattern;

  NumberStyle(char decimal, char group) {
    this.decimal = decimal;
    this.group = group;
    String whole = "(?:\\d++|[1-9]\\d{0,2}+(?:[G '’]\\d{3})++)";
    pattern =
        Pattern.compile(
            "[+-]?(?:W(?:[D]\\d*+)?|[D]\\d++)(?:[eEF][+-]?\\d++)?(?: ?%)?"
                .replace("W", whole)
                .replace('G', group)
                .replace('D', decimal)
                .replace("F", "dD"));
  }

  /**
   * Digits around at most one decimal mark, perhaps with a sign and an exponent: nearly every cell.
   */
  private boolean isPlain(String cell) {
    int at = afterDigits(cell, cell.startsWith("-") ? 1 : 0);
    if (at > 0 && at < cell.length() && cell.charAt(at) == decimal) {
      at = afterDigits(cell, at + 1);
    }
    if (at > 0 && (cell.startsWith("e-", at) || cell.startsWith("e+", at))) {
      at = afterDigits(cell, at + 2);
    }
    return at == cell.length();
  }

  /** The position after a run of digits, or -1 if there is none. */
  private static int afterDigits(String cell, int from) {
    int at = from;
    while (at < cell.length() && cell.charAt(at) >= '0' && cell.charAt(at) <= '9') {
      at++;
    }
    return at > from ? at : -1;
  }

  static boolean isNumber(String cell) {
    return POINT.accepts(cell) || COMMA.accepts(cell);
  }

  static boolean isGap(String cell) {
    return cell.length() <= 4 && GAPS.contains(cell.toLowerCase(Locale.ROOT));
  }

  /** Whether a cell is words, as a title or label is, rather than a number or a failed one. */
  static boolean isText(String cell) {
    return !isNumber(cell) && !isGap(cell) && !NOT_FINITE.matcher(cell).matches();
  }

  /** The style that the cells prove, or that the delimiter implies; otherwise it throws. */
  static NumberStyle of(TextFile file, List<Row> rows, int firstColumn, char delimiter)
      throws IOException {
    IOException doubt = null;
    for (Row row : rows) {
      for (int column = firstColumn; column < row.cells().size(); column++) {
        String cell = row.cell(column);
        boolean comma = cell.indexOf(',') >= 0;
        if (!comma && cell.indexOf('.') < 0) {
          continue;
        }
        if (POINT.accepts(cell) != COMMA.accepts(cell)) {
          return POINT.accepts(cell) ? POINT : COMMA;
        }
        if (doubt == null && POINT.accepts(cell) && comma != (delimiter == ';')) {
          doubt =
              file.failure(
                  row.line(),
                  TextFile.quote(cell)
                      + " is ambiguous: the mark may be a decimal one or separate thousands. Save the file with decimal points, commas between cells and no thousands separators.");
        }
      }
    }
    if (doubt != null) {
      throw doubt;
    }
    return delimiter == ';' ? COMMA : POINT;
  }

  /** The value of a cell, which must be a finite number. */
  double parse(TextFile file, int line, String cell) throws IOException {
    if (accepts(cell)) {
      double value =
          isPlain(cell) ? Double.parseDouble(cell.replace(decimal, '.')) : decorated(cell);
      if (Double.isFinite(value)) {
        return value;
      }
    }
    String problem =
        cell.isEmpty() ? "a cell is empty" : TextFile.quote(cell) + " is not a finite number";
    throw file.failure(
        line,
        !accepts(cell) && isNumber(cell)
            ? TextFile.quote(cell) + " has another decimal mark than the numbers before it"
            : problem);
  }

  private double decorated(String cell) {
    StringBuilder plain = new StringBuilder();
    for (char c : signed(cell).toCharArray()) {
      if (c != group && " '’%".indexOf(c) < 0) {
        plain.append(c == decimal ? '.' : c == 'd' || c == 'D' ? 'e' : c);
      }
    }
    return Double.parseDouble(plain.toString()) / (cell.endsWith("%") ? 100 : 1);
  }

  private boolean accepts(String cell) {
    return isPlain(cell) || pattern.matcher(signed(cell)).matches();
  }

  /** Typeset minus signs, and the brackets of accountants. */
  private static String signed(String cell) {
    String plain = cell.replace('−', '-').replace('–', '-');
    return plain.startsWith("(") && plain.endsWith(")")
        ? "-" + plain.substring(1, plain.length() - 1)
        : plain;
  }
}
