package dev.solvent.training.examples;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Names, numbered from 0, and all the ancestors of each. */
final class Hierarchy {
  /** What the first two columns of a header may be called, perhaps with a number or a suffix. */
  private static final Pattern HEADING =
      Pattern.compile(
          "(?i)(id|name|node|noun|word|child|parent|descendant|ancestor|hyponym|hypernym|source|target|from|to)"
              + "[ _]?([12]|id|name)?");

  private final List<String> names;

  /** Each in ascending order. */
  private final int[][] ancestors;

  private Hierarchy(List<String> names, int[][] ancestors) {
    this.names = names;
    this.ancestors = ancestors;
  }

  /**
   * Reads a name and an ancestor from each line, between commas or tabs. Further columns, a header
   * and a name paired with itself are passed over. An ancestor's ancestors need not be listed.
   */
  static Hierarchy read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException("There is no file " + file);
    }
    Map<String, Set<String>> listed = new LinkedHashMap<>();
    String text = Text.decode(Files.readAllBytes(file));
    char delimiter = text.strip().lines().findFirst().orElse("").contains("\t") ? '\t' : ',';
    CSVFormat format = CSVFormat.DEFAULT.builder().setDelimiter(delimiter).setTrim(true).get();
    try (CSVParser rows = CSVParser.parse(text, format)) {
      for (CSVRecord row : rows) {
        if (row.size() < 2 || row.get(0).isEmpty() || row.get(1).isEmpty()) {
          throw new IOException(
              file
                  + ", line "
                  + rows.getCurrentLineNumber()
                  + ": expected a name and its ancestor");
        }
        boolean header =
            row.getRecordNumber() == 1
                && row.stream().limit(2).allMatch(HEADING.asMatchPredicate());
        if (!header && !row.get(0).equals(row.get(1))) {
          listed.computeIfAbsent(row.get(0), name -> new HashSet<>()).add(row.get(1));
          listed.putIfAbsent(row.get(1), new HashSet<>());
        }
      }
    } catch (UncheckedIOException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
    Hierarchy hierarchy = closure(listed);
    if (hierarchy.descendants().isEmpty()) {
      throw new IOException(
          file + " needs pairs in which some name has both an ancestor and a stranger");
    }
    return hierarchy;
  }

  int size() {
    return names.size();
  }

  String name(int id) {
    return names.get(id);
  }

  IntStream ancestors(int id) {
    return Arrays.stream(ancestors[id]);
  }

  /** Whether the other is neither this name nor one of its ancestors. */
  boolean isStranger(int id, int other) {
    return other != id && Arrays.binarySearch(ancestors[id], other) < 0;
  }

  /** The names that have something to learn: an ancestor, and a stranger to tell it from. */
  List<Integer> descendants() {
    return IntStream.range(0, size())
        .filter(id -> ancestors[id].length > 0 && ancestors[id].length < size() - 1)
        .boxed()
        .toList();
  }

  int randomStranger(int id, Random random) {
    int other = random.nextInt(size());
    while (!isStranger(id, other)) {
      other = random.nextInt(size());
    }
    return other;
  }

  private static Hierarchy closure(Map<String, Set<String>> listed) throws IOException {
    List<String> names = List.copyOf(listed.keySet());
    Map<String, Integer> ids = new HashMap<>();
    names.forEach(name -> ids.put(name, ids.size()));
    int[][] ancestors = new int[names.size()][];
    for (int id = 0; id < names.size(); id++) {
      Set<String> found = new HashSet<>();
      Deque<String> open = new ArrayDeque<>(List.of(names.get(id)));
      while (!open.isEmpty()) {
        requireNonNull(listed.get(open.pop())).stream().filter(found::add).forEach(open::push);
      }
      if (found.contains(names.get(id))) {
        throw new IOException(
            "The pairs are no hierarchy: " + names.get(id) + " is its own ancestor");
      }
      ancestors[id] =
          found.stream().mapToInt(name -> requireNonNull(ids.get(name))).sorted().toArray();
    }
    return new Hierarchy(names, ancestors);
  }
}
