package dev.solvent.datasets.internal.reading;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The formats that a user can name. */
public enum Format {
  TABLE("table", "csv", "tsv", "matrix", "dense"),
  TRIANGLE("triangle"),
  TRIPLETS("triplets", "triples", "long"),
  EDGES("edges", "edge-list", "edgelist", "snap", "gset"),
  ADJACENCY("adjacency"),
  MATRIX_MARKET("matrix-market", "mtx"),
  DIMACS("dimacs"),
  METIS("metis"),
  KONECT("konect"),
  PAJEK("pajek"),
  ARFF("arff"),
  OCTAVE("octave"),
  NPY("npy"),
  NPZ("npz"),
  MAT("mat", "matlab"),
  XLSX("xlsx", "excel");

  private final String names;

  Format(String... names) {
    this.names = String.join(" ", names);
  }

  /** Returns the format of this name, or throws with the list of them all. */
  public static Format named(String name) {
    return Arrays.stream(values())
        .filter(format -> List.of(format.names.split(" ")).contains(name.toLowerCase(Locale.ROOT)))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "There is no format '"
                        + name
                        + "'. The choices are "
                        + Arrays.stream(values())
                            .map(Format::toString)
                            .collect(Collectors.joining(", "))
                        + "."));
  }

  /** Returns whether it says what the cells mean, rather than how they are stored. */
  public boolean isLayout() {
    return compareTo(ADJACENCY) <= 0;
  }

  @Override
  public String toString() {
    return names.split(" ", 2)[0];
  }
}
