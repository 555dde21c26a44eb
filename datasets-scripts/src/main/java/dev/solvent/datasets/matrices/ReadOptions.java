package dev.solvent.datasets.matrices;

import dev.solvent.datasets.internal.reading.Choices;
import dev.solvent.datasets.internal.reading.Format;
import java.util.List;
import java.util.function.DoubleConsumer;

/**
 * What is known of a matrix file. It overrules what the file says of itself, and leaves nothing to
 * a guess. Each method returns a new object, and stands for the flag of its name, which messages
 * mention. Columns go by name, or by number from 1.
 */
public final class ReadOptions {
  private static final ReadOptions DEFAULTS = new ReadOptions(Choices.NONE, fraction -> {});

  final Choices choices;
  final DoubleConsumer progress;

  private ReadOptions(Choices choices, DoubleConsumer progress) {
    this.choices = choices;
    this.progress = progress;
  }

  /** Returns options that leave everything open. */
  public static ReadOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Names the layout of the cells: {@code table}, {@code triangle}, {@code triplets}, {@code edges}
   * or {@code adjacency}. Or names the file's format: {@code matrix-market}, {@code dimacs}, {@code
   * metis}, {@code konect}, {@code pajek}, {@code arff}, {@code octave}, {@code npy}, {@code npz},
   * {@code mat} or {@code xlsx}.
   */
  public ReadOptions withFormat(String name) {
    return with(
        new Choices(
            Format.named(name),
            choices.header(),
            choices.drop(),
            choices.keep(),
            choices.labels(),
            choices.variable()));
  }

  /** Says whether the first row below any titles is a header, or for a graph a line of counts. */
  public ReadOptions withHeader(boolean present) {
    return with(
        new Choices(
            choices.format(),
            present,
            choices.drop(),
            choices.keep(),
            choices.labels(),
            choices.variable()));
  }

  /** Leaves columns out. */
  public ReadOptions withDrop(String... columns) {
    return with(
        new Choices(
            choices.format(),
            choices.header(),
            List.of(columns),
            choices.keep(),
            choices.labels(),
            choices.variable()));
  }

  /** Says that columns are data, whatever they look like. In a list, names the column of values. */
  public ReadOptions withKeep(String... columns) {
    return with(
        new Choices(
            choices.format(),
            choices.header(),
            choices.drop(),
            List.of(columns),
            choices.labels(),
            choices.variable()));
  }

  /** Takes the rows' labels from columns, joined by spaces if there are several. */
  public ReadOptions withLabels(String... columns) {
    return with(
        new Choices(
            choices.format(),
            choices.header(),
            choices.drop(),
            choices.keep(),
            List.of(columns),
            choices.variable()));
  }

  /** Chooses the variable of a MATLAB, Octave or .npz file, or the sheet of a workbook. */
  public ReadOptions withVariable(String name) {
    return with(
        new Choices(
            choices.format(),
            choices.header(),
            choices.drop(),
            choices.keep(),
            choices.labels(),
            name));
  }

  /** Tells a listener how much of a text file has been read, from 0 to 1. */
  public ReadOptions withProgress(DoubleConsumer listener) {
    return new ReadOptions(choices, listener);
  }

  private ReadOptions with(Choices changed) {
    return new ReadOptions(changed, progress);
  }
}
