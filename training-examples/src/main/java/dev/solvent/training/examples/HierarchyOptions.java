package dev.solvent.training.examples;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The command line of {@link EmbedHierarchy}. */
record HierarchyOptions(Path pairs, int dimension, int epochs, int seed, @Nullable Path plot) {
  static final String USAGE =
      """
      Usage: EmbedHierarchy PAIRS.csv [--dimension N] [--epochs N] [--seed N] [--plot FILE.svg]

        PAIRS.csv    a name and its parent, or any of its ancestors, on each line
        --dimension  of the hyperbolic space: 5 unless given, and 2 with --plot
        --epochs     passes over the names: 600 unless given
        --seed       1 unless given
        --plot       draws the embedding on the Poincare disc""";

  private static final List<String> FLAGS = List.of("--dimension", "--epochs", "--seed", "--plot");

  static HierarchyOptions parse(String... args) {
    Map<String, String> given = new HashMap<>();
    List<String> files = new ArrayList<>();
    Iterator<String> words = List.of(args).iterator();
    while (words.hasNext()) {
      String word = words.next();
      if (!word.startsWith("-")) {
        files.add(word);
      } else if (FLAGS.contains(word) && words.hasNext()) {
        given.put(word, words.next());
      } else {
        throw misuse(FLAGS.contains(word) ? word + " needs a value" : "There is no option " + word);
      }
    }
    if (files.size() != 1) {
      throw misuse("Give one file of pairs");
    }
    Path plot = given.containsKey("--plot") ? picture(given.get("--plot")) : null;
    int dimension = number(given, "--dimension", plot == null ? 5 : 2, 1);
    if (plot != null && dimension != 2) {
      throw misuse("--plot draws only --dimension 2");
    }
    return new HierarchyOptions(
        Path.of(files.get(0)),
        dimension,
        number(given, "--epochs", 600, 1),
        number(given, "--seed", 1, 0),
        plot);
  }

  private static Path picture(String name) {
    Path path = Path.of(name).toAbsolutePath();
    if (!name.toLowerCase(Locale.ROOT).endsWith(".svg")
        || !Files.isDirectory(path.resolveSibling("."))) {
      throw misuse("--plot needs a name that ends in .svg, in a folder that exists, not " + name);
    }
    if (Files.exists(path)) {
      throw new IllegalArgumentException(name + " exists. Remove it, or choose another name.");
    }
    return path;
  }

  private static int number(Map<String, String> given, String flag, int usual, int least) {
    String text = given.getOrDefault(flag, String.valueOf(usual));
    if (!text.matches("\\d{1,9}") || Integer.parseInt(text) < least) {
      throw misuse(flag + " needs a whole number of at least " + least + ", not " + text);
    }
    return Integer.parseInt(text);
  }

  private static IllegalArgumentException misuse(String problem) {
    return new IllegalArgumentException(problem + "\n\n" + USAGE);
  }
}
