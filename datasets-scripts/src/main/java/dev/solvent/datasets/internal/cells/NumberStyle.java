package dev.solvent.datasets.internal.cells;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * How a file writes numbers: 1,234.5 or 1.234,5. Spaces and apostrophes may group digits in both.
 */
public enum NumberStyle {
  POINT('.', ','),
  COMMA(',', '.');

  private static final Set<String> GAPS =
      Set.of("", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-", "–", "—", "<na>");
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

  /** Returns whether a cell is a number in either style. True and False are 1 and 0. */
  public static boolean isNumber(String cell) {
    return POINT.accepts(cell) || COMMA.accepts(cell);
  }

  /** Returns whether a cell is True or False. */
  public static boolean isTruth(String cell) {
    return cell.equalsIgnoreCase("true") || cell.equalsIgnoreCase("false");
  }

  /** Returns whether a cell is empty, or says that its value is unknown. */
  public static boolean isGap(String cell) {
    return cell.length() <= 4 && GAPS.contains(cell.toLowerCase(Locale.ROOT));
  }

  /** Returns whether a cell is words, as a label is, rather than a number or a failed one. */
  public static boolean isText(String cell) {
    return !isNumber(cell) && !isGap(cell) && !NOT_FINITE.matcher(cell).matches();
  }

  /** Returns a number as a cell that reads back exactly. */
  public static String format(double value) {
    return value == Math.rint(value) && Math.abs(value) < 1e15
        ? Long.toString((long) value)
        : Double.toString(value);
  }

  /** Returns the value of a cell, or throws with a remedy if it is no finite number. */
  public double parse(Reading reading, int line, String cell, String remedy) throws IOException {
    double value = valueOrNaN(cell);
    if (Double.isFinite(value)) {
      return value;
    }
    if (!accepts(cell) && isNumber(cell)) {
      throw reading.failure(
          line, quote(cell) + " has another decimal mark than the numbers before it");
    }
    throw reading.failure(
        line,
        (cell.isEmpty() ? "a cell is empty" : quote(cell) + " is not a finite number") + remedy);
  }

  /** Returns the value of a cell, or NaN. */
  public double valueOrNaN(String cell) {
    long whole = Digits.valueOf(cell);
    if (whole >= 0) {
      return (double) whole;
    } else if (isPlain(cell)) {
      return Double.parseDouble(cell.replace(decimal, '.'));
    } else if (isTruth(cell)) {
      return cell.equalsIgnoreCase("true") ? 1 : 0;
    }
    return accepts(cell) ? decorated(cell) : Double.NaN;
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

  /** Returns whether a cell is a number in this style. */
  public boolean accepts(String cell) {
    return isPlain(cell) || isTruth(cell) || pattern.matcher(signed(cell)).matches();
  }

  /** Typeset minus signs, and the brackets of accountants. */
  private static String signed(String cell) {
    String plain = cell.replace('−', '-').replace('–', '-');
    return plain.startsWith("(") && plain.endsWith(")")
        ? "-" + plain.substring(1, plain.length() - 1)
        : plain;
  }
}
