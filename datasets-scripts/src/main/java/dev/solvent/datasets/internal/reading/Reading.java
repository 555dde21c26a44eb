package dev.solvent.datasets.internal.reading;

import dev.solvent.datasets.internal.Limits;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The reading of one file: what is asked for, and what the user is told of it. It keeps the order
 * of authority: the user's word, then the file's own. What both leave open is for a guess.
 */
public final class Reading {
  private static final int MOST_QUOTED = 40;
  private static final int MOST_LISTED = 8;

  public final String name;
  public final Need need;
  public final Choices choices;

  private final DoubleConsumer progress;
  private final Set<String> notes = new LinkedHashSet<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private String unit = "line";
  private int percent;
  private @Nullable Format layout;
  private @Nullable Boolean header;
  private boolean bipartite;
  private long declaredEdges;

  /** Starts a reading, whose progress is told as a fraction. */
  public Reading(String name, Need need, Choices choices, DoubleConsumer progress) {
    this.name = name;
    this.need = need;
    this.choices = choices;
    this.progress = progress;
    Format format = choices.format();
    layout = format != null && format.isLayout() ? format : null;
    header = choices.header();
  }

  /** Returns a cell as a message shows it. */
  public static String quote(String cell) {
    String shown = cell.length() > MOST_QUOTED ? cell.substring(0, MOST_QUOTED) + "..." : cell;
    return "'" + shown.replaceAll("\\p{Cntrl}", " ") + "'";
  }

  /** Returns the first few names as a message shows them. */
  public static String quote(Collection<String> names) {
    return names.stream().limit(MOST_LISTED).map(Reading::quote).collect(Collectors.joining(", "))
        + (names.size() > MOST_LISTED ? ", ..." : "");
  }

  /** Returns what the cells mean, if that has been said. */
  public Optional<Format> layout() {
    return Optional.ofNullable(layout);
  }

  /** Returns whether there is a header row, if that has been said. */
  public Optional<Boolean> header() {
    return Optional.ofNullable(header);
  }

  /** Takes the file's word on its layout, unless the user has spoken. */
  public void declareLayout(Format declared) {
    layout = layout().orElse(declared);
  }

  /** Takes the file's word on its header, unless the user has spoken. */
  public void declareHeader(boolean declared) {
    header = header().orElse(declared);
  }

  /** Takes the file's word that each column of its list has vertices of its own. */
  public void declareBipartite() {
    bipartite = true;
  }

  /** Returns whether the file has said so. */
  public boolean isBipartite() {
    return bipartite;
  }

  /** Takes the number of edges that a comment gives. */
  public void declareEdges(long count) {
    declaredEdges = count;
  }

  /** Returns that number, or 0. */
  public long declaredEdges() {
    return declaredEdges;
  }

  /** Returns whether cells may be unknown. */
  public boolean allowsGaps() {
    return need == Need.MATRIX_WITH_GAPS;
  }

  /** Returns whether the name, without any {@code .gz}, has an extension that matches. */
  public boolean hasExtension(String pattern) {
    return name.matches("(?is).*\\.(?:" + pattern + ")(?:\\.gz)?");
  }

  /** Makes messages speak of rows, for a file that has no lines. */
  public void countInRows() {
    unit = "row";
  }

  /** Returns a line or row as a message names it. */
  public String place(int line) {
    return unit + " " + line;
  }

  /** Returns a fault of the whole file. */
  public IOException failure(String problem) {
    return new IOException(name + ": " + problem);
  }

  /** Returns a fault of a line, which is 0 if unknown. */
  public IOException failure(int line, String problem) {
    return line == 0
        ? failure(problem)
        : new IOException(name + ", " + place(line) + ": " + problem);
  }

  /** Parses a count or an index. */
  public int whole(int line, String token, String what, int least, int most) throws IOException {
    long value = Digits.valueOf(token);
    if (value < least || value > most) {
      throw failure(
          line,
          what + " must be a whole number from " + least + " to " + most + ", not " + quote(token));
    }
    return (int) value;
  }

  /** Refuses a size that is empty or over the limits, before anything of that size is made. */
  public void requireSize(long rows, long columns, boolean sparse) throws IOException {
    if (Math.min(rows, columns) < 1) {
      throw failure("its matrix is empty");
    }
    if (Math.max(rows, columns) > Limits.MOST_ROWS
        || (!sparse && rows * columns > Limits.MOST_ENTRIES)) {
      throw failure(
          "its matrix is "
              + rows
              + " x "
              + columns
              + ", and the limits are "
              + Limits.MOST_ROWS
              + " rows or columns and "
              + Limits.MOST_ENTRIES
              + " entries");
    }
  }

  /** Tells of something that was done on the word of the user or of the file. */
  public void note(String what) {
    notes.add(name + ": " + what);
  }

  /** Tells of a guess that could change the answer, and of how to settle it. */
  public void warn(String guess, String remedy) {
    warnings.add(name + ": " + guess + ". " + remedy);
  }

  /** Returns the notes so far. */
  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** Returns the warnings so far. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** Tells how far the reading is, if it has gone on by a hundredth. */
  public void advance(long done, long total) {
    if (done * 100 >= (percent + 1) * total && total > 0) {
      percent = (int) (done * 100 / total);
      progress.accept(percent / 100.0);
    }
  }
}
