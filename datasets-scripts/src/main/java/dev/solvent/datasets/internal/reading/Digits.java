package dev.solvent.datasets.internal.reading;

/** Whole numbers without a sign, which are most of what a large graph holds. */
public final class Digits {
  private static final int MOST = 18;

  private Digits() {}

  /** Returns the value of a run of digits, or -1 for any other text. */
  public static long valueOf(String text) {
    long value = text.isEmpty() || text.length() > MOST ? -1 : 0;
    for (int i = 0; value >= 0 && i < text.length(); i++) {
      int digit = text.charAt(i) - '0';
      value = digit >= 0 && digit <= 9 ? 10 * value + digit : -1;
    }
    return value;
  }
}
