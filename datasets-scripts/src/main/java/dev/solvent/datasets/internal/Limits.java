package dev.solvent.datasets.internal;

/** What a matrix file may claim. */
public final class Limits {
  /** The most rows or columns. */
  public static final int MOST_ROWS = 20_000_000;

  /** The most entries, and the most cells of a dense matrix. */
  public static final int MOST_ENTRIES = 100_000_000;

  /** The most bytes of a file, or of a part of one, once it is unpacked. */
  public static final int MOST_BYTES = 1 << 30;

  private Limits() {}
}
