package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the Matrix Market format: coordinate or array, in every field and symmetry. */
final class MatrixMarketReader {
  private static final Pattern BANNER = Pattern.compile("(?i)(\\s*)%{1,2}\\s*MatrixMarket(.*)");

  private final Reading reading;
  private final Lines lines;
  private final List<String> banner;
  private final int bannerLine;

  private MatrixMarketReader(Reading reading, String text) throws IOException {
    Matcher start = BANNER.matcher(text);
    if (!start.lookingAt()) {
      throw reading.failure(
          1,
          "a Matrix Market file starts with %%MatrixMarket. If this is none, name its --format.");
    }
    this.reading = reading;
    lines = new Lines(reading, text);
    banner = Lines.words(start.group(2).toLowerCase(Locale.ROOT));
    bannerLine = 1 + (int) start.group(1).chars().filter(c -> c == '\n').count();
  }

  static boolean recognizes(String text) {
    return BANNER.matcher(text).lookingAt();
  }

  static Grid read(Reading reading, String text) throws IOException {
    return new MatrixMarketReader(reading, text).matrix();
  }

  private Grid matrix() throws IOException {
    word(0, "matrix");
    boolean sparse = word(1, "coordinate", "array").equals("coordinate");
    String field =
        sparse
            ? word(2, "real", "double", "integer", "complex", "pattern")
            : word(2, "real", "double", "integer", "complex");
    String symmetry = word(3, "general", "symmetric", "skew-symmetric", "hermitian");
    int parts = field.equals("pattern") ? 0 : field.equals("complex") ? 2 : 1;

    List<String> sizes = next(sparse ? 3 : 2, () -> "the sizes");
    int rows = lines.whole(sizes.get(0), "the number of rows", 1, Limits.MOST_ROWS);
    int columns = lines.whole(sizes.get(1), "the number of columns", 1, Limits.MOST_ROWS);
    boolean general = symmetry.equals("general");
    boolean skew = symmetry.equals("skew-symmetric");
    if (!general && rows != columns) {
      throw lines.failure("a " + symmetry + " matrix cannot be " + rows + " x " + columns);
    }
    long cells = general ? (long) rows * columns : (long) rows * (rows + (skew ? -1 : 1)) / 2;
    int count =
        lines.whole(
            sparse ? sizes.get(2) : Long.toString(cells),
            "the number of entries",
            0,
            Limits.MOST_ENTRIES);

    Entries entries = Entries.listed(0);
    int i = skew ? 1 : 0;
    int j = 0;
    for (int k = 1; k <= count; k++) {
      int entry = k;
      List<String> cell = next((sparse ? 2 : 0) + parts, () -> "entry " + entry + " of " + count);
      if (sparse) {
        i = lines.whole(cell.get(0), "the row", 1, rows) - 1;
        j = lines.whole(cell.get(1), "the column", 1, columns) - 1;
      }
      double real = parts == 0 ? 1 : lines.number(cell.get(cell.size() - parts));
      double imaginary = parts == 2 ? lines.number(cell.get(cell.size() - 1)) : 0;
      entries.add(i, j, real, imaginary, lines.line());
      if (!general && i != j) {
        entries.add(
            j,
            i,
            skew ? -real : real,
            symmetry.equals("symmetric") ? imaginary : -imaginary,
            lines.line());
      }
      // An array goes down its columns, and a symmetric one only from the diagonal on.
      if (!sparse && ++i == rows) {
        j++;
        i = general ? 0 : skew ? j + 1 : j;
      }
    }
    if (!lines.next().isEmpty()) {
      throw lines.failure("there are more than the " + count + " entries that the header claims");
    }
    return new Grid(rows, columns, entries, sparse);
  }

  private String word(int index, String... allowed) throws IOException {
    String word = index < banner.size() ? banner.get(index) : "";
    if (!List.of(allowed).contains(word)) {
      throw reading.failure(
          bannerLine,
          "the banner has " + quote(word) + " where it needs " + String.join(" or ", allowed));
    }
    return word;
  }

  private List<String> next(int count, Supplier<String> what) throws IOException {
    List<String> tokens = lines.next();
    if (tokens.size() != count) {
      throw lines.failure(
          tokens.isEmpty()
              ? "the file ends before " + what.get()
              : "there are "
                  + tokens.size()
                  + " numbers here, and "
                  + what.get()
                  + " needs "
                  + count);
    }
    return tokens;
  }
}
