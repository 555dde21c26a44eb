package dev.solvent.datasets.matrices;

import dev.solvent.datasets.internal.Limits;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the Matrix Market format: coordinate or array, in every field and symmetry. */
final class MatrixMarketReader {
  private static final Pattern BANNER = Pattern.compile("(?i)\\s*%{1,2}\\s*MatrixMarket");
  private static final Pattern BLANKS = Pattern.compile("\\s+");

  private final TextFile file;
  private final Iterator<String> lines;
  private int line;

  private MatrixMarketReader(TextFile file) {
    this.file = file;
    lines = file.text().replace('\u00a0', ' ').lines().iterator();
  }

  static boolean recognizes(TextFile file) throws IOException {
    boolean banner = BANNER.matcher(file.text()).lookingAt();
    if (!banner && file.name().toLowerCase(Locale.ROOT).matches(".*\\.mtx(\\.gz)?")) {
      throw file.failure(1, "a Matrix Market file starts with %%MatrixMarket");
    }
    return banner;
  }

  static Matrix read(TextFile file, boolean gaps) throws IOException {
    return new MatrixMarketReader(file).matrix(gaps);
  }

  private Matrix matrix(boolean gaps) throws IOException {
    String banner;
    do {
      banner = lines.next();
      line++;
    } while (banner.isBlank());
    List<String> words =
        List.of(
            BLANKS.split(
                BANNER.matcher(banner).replaceFirst("").strip().toLowerCase(Locale.ROOT), -1));
    word(words, 0, "matrix");
    boolean sparse = word(words, 1, "coordinate", "array").equals("coordinate");
    String field =
        sparse
            ? word(words, 2, "real", "double", "integer", "complex", "pattern")
            : word(words, 2, "real", "double", "integer", "complex");
    String symmetry = word(words, 3, "general", "symmetric", "skew-symmetric", "hermitian");
    int parts = field.equals("pattern") ? 0 : field.equals("complex") ? 2 : 1;

    String[] sizes = next(sparse ? 3 : 2, "the sizes");
    int rows = whole(sizes[0], "the number of rows", 1, Limits.MOST_ROWS);
    int columns = whole(sizes[1], "the number of columns", 1, Limits.MOST_ROWS);
    boolean general = symmetry.equals("general");
    boolean skew = symmetry.equals("skew-symmetric");
    if (!general && rows != columns) {
      throw file.failure(line, "a " + symmetry + " matrix cannot be " + rows + " x " + columns);
    }
    long cells = general ? (long) rows * columns : (long) rows * (rows + (skew ? -1 : 1)) / 2;
    int count =
        whole(
            sparse ? sizes[2] : Long.toString(cells),
            "the number of entries",
            0,
            Limits.MOST_ENTRIES);

    Entries entries = new Entries(sparse, gaps && sparse ? Double.NaN : 0);
    int i = skew ? 1 : 0;
    int j = 0;
    for (int k = 0; k < count; k++) {
      String[] cell = next((sparse ? 2 : 0) + parts, "entry " + (k + 1) + " of " + count);
      if (sparse) {
        i = whole(cell[0], "the row", 1, rows) - 1;
        j = whole(cell[1], "the column", 1, columns) - 1;
      }
      double real = parts == 0 ? 1 : number(cell[cell.length - parts]);
      double imaginary = parts == 2 ? number(cell[cell.length - 1]) : 0;
      entries.add(i, j, real, imaginary, line);
      if (!general && i != j) {
        entries.add(
            j, i, skew ? -real : real, symmetry.equals("symmetric") ? imaginary : -imaginary, line);
      }
      // An array goes down its columns, and a symmetric one only from the diagonal on.
      if (!sparse && ++i == rows) {
        j++;
        i = general ? 0 : skew ? j + 1 : j;
      }
    }
    if (nextLine() != null) {
      throw file.failure(
          line, "there are more than the " + count + " entries that the header claims");
    }
    return new Matrix(file.name(), rows, columns, entries, List.of(), List.of());
  }

  private String word(List<String> words, int index, String... allowed) throws IOException {
    String word = index < words.size() ? words.get(index) : "";
    if (!List.of(allowed).contains(word)) {
      throw file.failure(
          line,
          "the banner has "
              + TextFile.quote(word)
              + " where it needs "
              + String.join(" or ", allowed));
    }
    return word;
  }

  private String[] next(int count, String what) throws IOException {
    String text = nextLine();
    if (text == null) {
      throw file.failure(line, "the file ends before " + what);
    }
    String[] tokens = BLANKS.split(text, -1);
    if (tokens.length != count) {
      throw file.failure(
          line, "there are " + tokens.length + " numbers here, and " + what + " needs " + count);
    }
    return tokens;
  }

  private @Nullable String nextLine() {
    while (lines.hasNext()) {
      String text = lines.next().strip();
      line++;
      if (!text.isEmpty() && !text.startsWith("%")) {
        return text;
      }
    }
    return null;
  }

  private double number(String token) throws IOException {
    if (token.indexOf(',') >= 0) {
      throw file.failure(
          line,
          TextFile.quote(token) + " has a comma, and Matrix Market numbers have a decimal point");
    }
    return NumberStyle.POINT.parse(file, line, token);
  }

  private int whole(String token, String what, int least, int most) throws IOException {
    return whole(file, line, token, what, least, most);
  }

  static int whole(TextFile file, int line, String token, String what, int least, int most)
      throws IOException {
    long value =
        !token.isEmpty()
                && token.length() <= 18
                && token.chars().allMatch(c -> c >= '0' && c <= '9')
            ? Long.parseLong(token)
            : -1;
    if (value < least || value > most) {
      throw file.failure(
          line,
          what
              + " must be a whole number from "
              + least
              + " to "
              + most
              + ", not "
              + TextFile.quote(token));
    }
    return (int) value;
  }
}
