package dev.solvent.datasets.internal.formats;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.guesses.Variables;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Reads Octave's text format: for each variable, comments with its name, type and size, and its
 * values.
 */
final class OctaveReader {
  private static final Pattern VARIABLE =
      Pattern.compile(
          "(?m)^[#%] name: (\\S+)[ \t]*\n[#%] type: (?:global )?(.*?)[ \t]*\n((?:[#%] (?:nnz|rows|columns|ndims): .*\n)*+)");
  private static final Pattern NUMERIC =
      Pattern.compile("(?:(?:sparse|float|complex|bool|diagonal|u?int\\d+) )*(?:matrix|scalar)");
  private static final int START = 1000;

  private final Reading reading;
  private final String type;
  private final Map<String, String> fields = new HashMap<>();
  private final Splitter lines;
  private Iterator<String> words = Collections.emptyIterator();

  private OctaveReader(Reading reading, String text, MatchResult variable, int end) {
    this.reading = reading;
    type = variable.group(2);
    variable
        .group(3)
        .lines()
        .map(line -> line.substring(2).split(": ", 2))
        .forEach(field -> fields.put(field[0], field[1].strip()));
    int line = 1 + (int) text.chars().limit(variable.end()).filter(c -> c == '\n').count();
    lines = new Splitter(text.substring(variable.end(), end), Splitter.BLANKS, line);
  }

  static boolean recognizes(String text) {
    return VARIABLE.matcher(text).region(0, Math.min(text.length(), START)).find();
  }

  static Grid read(Reading reading, String text) throws IOException {
    List<MatchResult> variables = VARIABLE.matcher(text).results().toList();
    Map<String, Long> sizes = new LinkedHashMap<>();
    Map<String, Supplier<OctaveReader>> readers = new HashMap<>();
    for (int k = 0; k < variables.size(); k++) {
      MatchResult variable = variables.get(k);
      int end = k + 1 < variables.size() ? variables.get(k + 1).start() : text.length();
      if (NUMERIC.matcher(variable.group(2)).matches()) {
        // The length of its text stands for its size.
        sizes.putIfAbsent(
            variable.group(1), variable.group(2).endsWith("scalar") ? 1L : end - variable.end());
        readers.putIfAbsent(
            variable.group(1), () -> new OctaveReader(reading, text, variable, end));
      }
    }
    return requireNonNull(readers.get(Variables.choose(reading, sizes, "--variable")))
        .get()
        .matrix();
  }

  private Grid matrix() throws IOException {
    // With ndims, the sizes are on a line of their own, and the values go down the columns.
    boolean byColumns = fields.containsKey("ndims");
    if (byColumns && !"2".equals(fields.get("ndims"))) {
      throw reading.failure(
          lines.line() - 1,
          "this variable has " + fields.get("ndims") + " dimensions, and a matrix has 2");
    }
    int rows =
        size(
            byColumns ? next() : fields.getOrDefault("rows", "1"),
            "the number of rows",
            Limits.MOST_ROWS);
    int columns =
        size(
            byColumns ? next() : fields.getOrDefault("columns", "1"),
            "the number of columns",
            Limits.MOST_ROWS);
    boolean sparse = type.contains("sparse");
    boolean diagonal = type.contains("diagonal");
    reading.requireSize(rows, columns, sparse || diagonal);
    int count =
        sparse
            ? reading.whole(
                lines.line() - 1, fields.getOrDefault("nnz", ""), "nnz", 0, Limits.MOST_ENTRIES)
            : diagonal ? Math.min(rows, columns) : rows * columns;
    Entries entries = Entries.listed(0);
    for (int k = 0; k < count; k++) {
      if (sparse) {
        add(entries, size(next(), "the row", rows) - 1, size(next(), "the column", columns) - 1);
      } else if (diagonal) {
        add(entries, k, k);
      } else {
        add(entries, byColumns ? k % rows : k / columns, byColumns ? k / rows : k % columns);
      }
    }
    if (hasNext()) {
      throw reading.failure(
          lines.line() - 1, "there are more than the " + count + " values that the comments claim");
    }
    return new Grid(rows, columns, entries, sparse || diagonal);
  }

  private void add(Entries entries, int row, int column) throws IOException {
    String word = next();
    String[] parts =
        word.startsWith("(") && word.endsWith(")")
            ? word.substring(1, word.length() - 1).split(",", 2)
            : new String[] {word};
    entries.add(
        row, column, number(parts[0]), parts.length > 1 ? number(parts[1]) : 0, lines.line() - 1);
  }

  private double number(String word) throws IOException {
    boolean unknown = reading.allowsGaps() && NumberStyle.isGap(word);
    return unknown ? Double.NaN : NumberStyle.POINT.parse(reading, lines.line() - 1, word, "");
  }

  private int size(String word, String what, int most) throws IOException {
    return reading.whole(lines.line() - 1, word, what, 1, most);
  }

  private boolean hasNext() {
    while (!words.hasNext() && lines.hasNext()) {
      boolean comment = lines.isAtMark();
      String line = lines.nextLine();
      words = comment ? words : Lines.words(line).iterator();
    }
    return words.hasNext();
  }

  private String next() throws IOException {
    if (!hasNext()) {
      throw reading.failure(
          lines.line() - 1, "the variable ends before all the values that its comments claim");
    }
    return words.next();
  }
}
