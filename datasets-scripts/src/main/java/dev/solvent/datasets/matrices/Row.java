package dev.solvent.datasets.matrices;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** The trimmed cells of one line of a table, without any empty ones at its end. */
record Row(int line, List<String> cells, int separators) {
  private static final String DELIMITERS = ",;\t| ";
  private static final Pattern DECLARED = Pattern.compile("\\A\"?sep=(.)\"?[^\n]*");
  private static final int SAMPLE = 1 << 16;
  private static final int SOME_ROWS = 50;

  /** The rows of a file, and what separates their cells; a space stands for any run of blanks. */
  record Table(List<Row> rows, char delimiter) {}

  static Table split(TextFile file) throws IOException {
    Matcher declared = DECLARED.matcher(file.text());
    boolean isDeclared = declared.find();
    String whole = isDeclared ? file.text().substring(declared.end()) : file.text();
    String text = Comments.withoutAny(whole);
    Table table =
        table(file, text, isDeclared ? declared.group(1).charAt(0) : likeliestDelimiter(text));
    String kept =
        text.length() == whole.length() ? text : Comments.withoutTrueOnes(file, whole, table);
    return kept.length() <= text.length() ? table : table(file, kept, table.delimiter());
  }

  private static Table table(TextFile file, String text, char delimiter) throws IOException {
    try {
      return new Table(split(text, delimiter), delimiter);
    } catch (IOException | UncheckedIOException | IllegalArgumentException e) {
      throw new IOException(file.name() + ": it is not well-formed CSV: " + e.getMessage(), e);
    }
  }

  String cell(int column) {
    return column < cells.size() ? cells.get(column) : "";
  }

  long numbers() {
    return cells.stream().filter(NumberStyle::isNumber).count();
  }

  boolean hasNumber() {
    return cells.stream().anyMatch(NumberStyle::isNumber);
  }

  long words() {
    return cells.stream().filter(NumberStyle::isText).count();
  }

  Row withoutFirst(int count) {
    return new Row(line, cells.subList(count, cells.size()), separators - count);
  }

  /** The commonest count of cells, empty ones included, among the last rows, which are data. */
  static int usualSpan(List<Row> rows) {
    return lastOf(rows).stream()
        .collect(
            Collectors.groupingBy(
                Row::span,
                TreeMap::new,
                Collectors.summingLong(row -> row.hasNumber() ? SOME_ROWS : 1)))
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  static List<Row> lastOf(List<Row> rows) {
    return rows.subList(Math.max(rows.size() > 1 ? 1 : 0, rows.size() - SOME_ROWS), rows.size());
  }

  int span() {
    return separators + 1;
  }

  long filled() {
    return cells.stream().filter(cell -> !cell.isEmpty()).count();
  }

  static Row of(int line, List<String> cells) {
    int separators = Math.max(0, cells.size() - 1);
    while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
      cells.remove(cells.size() - 1);
    }
    return new Row(line, cells, separators);
  }

  /** The one that turns the most text into numbers, and then the one that gives the most cells. */
  private static char likeliestDelimiter(String text) {
    // The end of the file has only data, whatever titles come before.
    String sample =
        text.length() <= SAMPLE
            ? text
            : text.substring(text.lastIndexOf('\n', text.length() - SAMPLE) + 1);
    char best = ',';
    double bestScore = -1;
    for (int i = 0; i < DELIMITERS.length(); i++) {
      char delimiter = DELIMITERS.charAt(i);
      List<Row> rows;
      try {
        rows = split(sample, delimiter).stream().filter(row -> row.filled() > 0).toList();
      } catch (IOException | UncheckedIOException notThisOne) {
        continue;
      }
      double all =
          rows.stream().flatMap(row -> row.cells().stream()).mapToInt(String::length).sum();
      double numeric =
          rows.stream()
              .flatMap(row -> row.cells().stream())
              .filter(NumberStyle::isNumber)
              .mapToInt(String::length)
              .sum();
      double split =
          (double) rows.stream().filter(row -> row.separators() > 0).count()
              / Math.max(1, rows.size());
      // Blanks also occur within labels and numbers, so they are the last resort.
      double score = numeric / Math.max(1, all) + split * (delimiter == ' ' ? 0.4 : 1);
      if (score > bestScore) {
        best = delimiter;
        bestScore = score;
      }
    }
    return best;
  }

  static List<Row> split(String text, char delimiter) throws IOException {
    boolean blanks = delimiter == ' ';
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreEmptyLines(false)
            .setIgnoreSurroundingSpaces(!blanks)
            .setTrailingData(true)
            .get();
    List<Row> rows = new ArrayList<>();
    try (CSVParser parser = CSVParser.parse(blanks ? text.replace('\t', ' ') : text, format)) {
      int line = 1;
      for (CSVRecord record : parser) {
        List<String> cells = new ArrayList<>(record.size());
        record.stream()
            .map(Row::trim)
            .filter(cell -> !blanks || !cell.isEmpty())
            .forEach(cells::add);
        rows.add(of(line, cells));
        line = (int) parser.getCurrentLineNumber() + 1;
      }
    }
    return rows;
  }

  private static String trim(String cell) {
    return cell.replace('\u00a0', ' ').replace('\u202f', ' ').replace("\u200b", "").strip();
  }
}
