package dev.solvent.cli;

import dev.solvent.training.internal.Names;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The problems, by their names on the command line, with the files and options that each takes. */
enum ProblemChoice {
  EIGEN("A [B] --rank P [--largest]"),
  NONLINEAR_EIGEN("--size N --rank P [--alpha X]"),
  BROCKETT("B C"),
  PROCRUSTES("A B [--rotation]"),
  CORRELATION("G [--weights H] [--rank P]"),
  SYMPLECTIC("W"),
  DICTIONARY("Y [--rank P]"),
  SPARSE_PCA("TABLE --rank P --penalty X"),
  MAXCUT("GRAPH [--rank P]"),
  POSE_GRAPH("FILE"),
  BALANCED_CUT("GRAPH [--rank P]"),
  NONNEGATIVE_PCA("Z"),
  KMEANS("POINTS --clusters K"),
  COMPLETION("M --rank P [--allow-negative] [--factors]");

  private final String usage;

  ProblemChoice(String usage) {
    this.usage = usage;
  }

  /** Checks what was given against the usage, where brackets mark what may be left out. */
  void check(int files, Set<String> options) {
    List<String> words = List.of(usage.split(" "));
    List<String> fileWords = words.stream().takeWhile(word -> !word.contains("--")).toList();
    Optional<String> foreign =
        options.stream().filter(option -> !usage.contains(option)).findFirst();
    Optional<String> missing =
        words.stream().filter(word -> word.startsWith("--") && !options.contains(word)).findFirst();
    String problem =
        foreign
            .map(option -> "takes no " + option)
            .or(() -> missing.map(option -> "needs " + option))
            .orElse(null);
    if (problem == null
        && (files > fileWords.size()
            || files < fileWords.stream().filter(word -> !word.startsWith("[")).count())) {
      problem = "was given " + files + (files == 1 ? " file" : " files");
    }
    if (problem != null) {
      throw new IllegalArgumentException(
          Names.of(this)
              + " "
              + problem
              + ". The usage is: solvent solve "
              + Names.of(this)
              + " "
              + usage);
    }
  }

  boolean hasExtraConstraints() {
    return compareTo(BALANCED_CUT) >= 0;
  }
}
