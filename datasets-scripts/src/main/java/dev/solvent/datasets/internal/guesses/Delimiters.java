package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import java.util.ArrayList;
import java.util.List;

/** What separates the cells of a text. */
public final class Delimiters {
  private static final List<Character> CANDIDATES = List.of(',', ';', '\t', '|', Splitter.BLANKS);
  private static final int SAMPLE = 1 << 16;

  /** Blanks also occur within labels and numbers, so they are the last resort. */
  private static final double TRUST_IN_BLANKS = 0.4;

  private Delimiters() {}

  /** Returns the one that turns the most text into numbers, and splits the most lines. */
  public static char likeliest(String text) {
    // The end of the file has only data, whatever titles come before.
    String sample = text.substring(text.lastIndexOf('\n', text.length() - SAMPLE) + 1);
    char best = ',';
    double bestScore = -1;
    for (char delimiter : CANDIDATES) {
      double score =
          score(rows(sample, delimiter), delimiter == Splitter.BLANKS ? TRUST_IN_BLANKS : 1);
      if (score > bestScore) {
        best = delimiter;
        bestScore = score;
      }
    }
    return best == '\t' && tabsOnlyAlign(sample) ? Splitter.BLANKS : best;
  }

  private static double score(List<Row> rows, double trust) {
    List<String> cells = rows.stream().flatMap(row -> row.cells().stream()).toList();
    double all = cells.stream().mapToInt(String::length).sum();
    double numeric = cells.stream().filter(NumberStyle::isNumber).mapToInt(String::length).sum();
    double split = (double) rows.stream().filter(row -> row.span() > 1).count();
    return numeric / Math.max(1, all) + trust * split / Math.max(1, rows.size());
  }

  /** Whether tabs are mixed with spaces or doubled, so that only runs of blanks give even rows. */
  private static boolean tabsOnlyAlign(String sample) {
    List<Row> byTabs =
        rows(sample, '\t').stream()
            .filter(row -> row.hasNumber() || hasJoinedNumbers(row))
            .toList();
    List<Row> byBlanks =
        rows(sample, Splitter.BLANKS).stream().filter(row -> row.numbers() > 1).toList();
    return spans(byBlanks) == 1
        && byBlanks.size() >= byTabs.size()
        && (spans(byTabs) > 1 || byTabs.stream().anyMatch(Delimiters::hasJoinedNumbers));
  }

  private static boolean hasJoinedNumbers(Row row) {
    return row.cells().stream()
        .anyMatch(
            cell ->
                NumberStyle.isText(cell)
                    && Lines.words(cell).stream().allMatch(NumberStyle::isNumber));
  }

  private static long spans(List<Row> rows) {
    return rows.stream().mapToInt(Row::span).distinct().count();
  }

  private static List<Row> rows(String sample, char delimiter) {
    List<Row> rows = new ArrayList<>();
    Splitter splitter = new Splitter(sample, delimiter, 1);
    while (splitter.hasNext()) {
      if (splitter.isAtMark()) {
        splitter.nextLine();
        continue;
      }
      Row row = splitter.nextRow();
      if (row == null) {
        break;
      } else if (!row.isBlank()) {
        rows.add(row);
      }
    }
    return rows;
  }
}
