package dev.solvent.datasets.internal.content;

import java.util.Arrays;

/** The entries of a square matrix, gathered so that (i, j) meets (j, i). */
final class Pairs {
  /** Takes the sums at (i, j) and (j, i), for i ≤ j, and the first entry that is at either. */
  interface Visitor {
    void visit(int i, int j, double above, double below, int first);
  }

  private final Entries entries;

  /** Where the keys of each smaller index end. */
  private final int[] ends;

  /**
   * The larger index in the high half. In the low, twice the entry, plus 1 if it is below the
   * diagonal.
   */
  private final long[] keys;

  Pairs(Entries entries, int order) {
    this.entries = entries;
    ends = new int[order + 1];
    keys = new long[entries.count()];
    for (int k = 0; k < keys.length; k++) {
      ends[Math.min(entries.row(k), entries.column(k)) + 1]++;
    }
    for (int i = 0; i < order; i++) {
      ends[i + 1] += ends[i];
    }
    for (int k = 0; k < keys.length; k++) {
      int i = entries.row(k);
      int j = entries.column(k);
      keys[ends[Math.min(i, j)]++] =
          (long) Math.max(i, j) << Integer.SIZE | 2L * k | (i > j ? 1 : 0);
    }
    for (int i = 0; i < order; i++) {
      Arrays.sort(keys, i == 0 ? 0 : ends[i - 1], ends[i]);
    }
  }

  void forEach(Visitor visitor) {
    for (int i = 0, at = 0; at < keys.length; i++) {
      while (at < ends[i]) {
        int j = (int) (keys[at] >> Integer.SIZE);
        int first = (int) keys[at] / 2;
        double above = 0;
        double below = 0;
        for (; at < ends[i] && keys[at] >> Integer.SIZE == j; at++) {
          double value = entries.real((int) keys[at] / 2);
          above += (keys[at] & 1) == 0 ? value : 0;
          below += (keys[at] & 1) == 1 || i == j ? value : 0;
        }
        visitor.visit(i, j, above, below, first);
      }
    }
  }
}
