package dev.solvent.datasets.internal.content;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/** A matrix's entries with the lines that they came from. It grows only as they arrive. */
public final class Entries {
  /** If above 0, all cells come in order, in rows of this length, and no positions are stored. */
  private final int width;

  private int count;
  private int[] rows;
  private int[] columns;
  private double[] reals;
  private double[] imaginaries = {};
  private int[] lines = {};

  private Entries(int width, int capacity) {
    this.width = width;
    rows = new int[width > 0 ? 0 : capacity];
    columns = new int[rows.length];
    reals = new double[capacity];
  }

  /** Returns room for entries in any order, for {@link #add}. */
  public static Entries listed(int capacity) {
    return new Entries(0, capacity);
  }

  /** Returns room for all cells, for {@link #append}. */
  public static Entries rowByRow(int width, int capacity) {
    return new Entries(width, capacity);
  }

  /** Adds an entry. Its line is 0 if it has none. */
  public void add(int row, int column, double real, double imaginary, int line) {
    append(real, imaginary, line);
    if (rows.length < reals.length) {
      rows = Arrays.copyOf(rows, reals.length);
      columns = Arrays.copyOf(columns, reals.length);
    }
    rows[count - 1] = row;
    columns[count - 1] = column;
  }

  /** Adds the next cell. */
  public void append(double real, double imaginary, int line) {
    if (count == reals.length) {
      reals = Arrays.copyOf(reals, count + count / 2 + 16);
    }
    if (imaginary != 0) {
      imaginaries =
          imaginaries.length > count ? imaginaries : Arrays.copyOf(imaginaries, reals.length);
      imaginaries[count] = imaginary;
    }
    if (line != 0) {
      int slot = lineSlot(count);
      lines = lines.length > slot ? lines : Arrays.copyOf(lines, lineSlot(reals.length) + 1);
      lines[slot] = line;
    }
    reals[count++] = real;
  }

  /** Moves each listed entry to the new numbers of its row and column, and drops the first few. */
  public void renumber(IntUnaryOperator newRow, IntUnaryOperator newColumn, int dropped) {
    count -= dropped;
    for (int k = 0; k < count; k++) {
      rows[k] = newRow.applyAsInt(rows[k + dropped]);
      columns[k] = newColumn.applyAsInt(columns[k + dropped]);
      reals[k] = reals[k + dropped];
      lines[k] = lines[k + dropped];
    }
  }

  /** Returns the number of entries. */
  public int count() {
    return count;
  }

  /** Returns the row of entry k. */
  public int row(int k) {
    return width > 0 ? k / width : rows[k];
  }

  /** Returns the column of entry k. */
  public int column(int k) {
    return width > 0 ? k % width : columns[k];
  }

  /** Returns the line of entry k, or 0. */
  public int line(int k) {
    return lineSlot(k) < lines.length ? lines[lineSlot(k)] : 0;
  }

  /** Returns the real part of entry k. */
  public double real(int k) {
    return reals[k];
  }

  /** Returns the imaginary part of entry k. */
  public double imaginary(int k) {
    return k < imaginaries.length ? imaginaries[k] : 0;
  }

  private int lineSlot(int k) {
    return width > 0 ? k / width : k;
  }
}
