package dev.solvent.datasets.internal;

/** What a matrix file may claim. */
public final class Limits {
  /** The most rows or columns. */
  public static final int MOST_ROWS = 20_000_000;

  /** The most entries, and the most cells of a dense matrix. */
  public static final int MOST_ENTRIES = 100_000_000;

  private Limits() {}
}
