package dev.solvent.datasets.internal.reading;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the user says of a file. Null, or an empty list, leaves the matter open. */
public record Choices(
    @Nullable Format format,
    @Nullable Boolean header,
    List<String> drop,
    List<String> keep,
    List<String> labels,
    @Nullable String variable) {

  /** Nothing is stated. */
  public static final Choices NONE = new Choices(null, null, List.of(), List.of(), List.of(), null);

  /** Returns whether any column is named. */
  public boolean namesColumns() {
    return !drop.isEmpty() || !keep.isEmpty() || !labels.isEmpty();
  }
}
