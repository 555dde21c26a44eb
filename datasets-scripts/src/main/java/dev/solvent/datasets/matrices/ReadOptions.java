package dev.solvent.datasets.matrices;

import dev.solvent.datasets.internal.reading.Choices;
import dev.solvent.datasets.internal.reading.Format;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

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
    return with(draft -> draft.format = Format.named(name));
  }

  /** Says whether the first row below any titles is a header, or for a graph a line of counts. */
  public ReadOptions withHeader(boolean present) {
    return with(draft -> draft.header = present);
  }

  /** Leaves columns out. */
  public ReadOptions withDrop(String... columns) {
    return with(draft -> draft.drop = List.of(columns));
  }

  /** Says that columns are data, whatever they look like. In a list, names the column of values. */
  public ReadOptions withKeep(String... columns) {
    return with(draft -> draft.keep = List.of(columns));
  }

  /** Takes the rows' labels from columns, joined by spaces if there are several. */
  public ReadOptions withLabels(String... columns) {
    return with(draft -> draft.labels = List.of(columns));
  }

  /** Chooses the variable of a MATLAB, Octave or .npz file, or the sheet of a workbook. */
  public ReadOptions withVariable(String name) {
    return with(draft -> draft.variable = name);
  }

  /** Tells a listener how much of a text file has been read, from 0 to 1. */
  public ReadOptions withProgress(DoubleConsumer listener) {
    return new ReadOptions(choices, listener);
  }

  private ReadOptions with(Consumer<Draft> change) {
    Draft draft = new Draft();
    change.accept(draft);
    return new ReadOptions(
        new Choices(
            draft.format, draft.header, draft.drop, draft.keep, draft.labels, draft.variable),
        progress);
  }

  /** A copy of the choices that may be changed. */
  private final class Draft {
    @Nullable Format format = choices.format();
    @Nullable Boolean header = choices.header();
    List<String> drop = choices.drop();
    List<String> keep = choices.keep();
    List<String> labels = choices.labels();
    @Nullable String variable = choices.variable();
  }
}
