package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.guesses.Comments;
import dev.solvent.datasets.internal.guesses.Delimiters;
import dev.solvent.datasets.internal.reading.Format;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads delimited text as a table, with what its comments and extension say of it. */
final class TextTables {
  /** KONECT's first line has the kind of graph and of its weights; a second may count the edges. */
  static final Pattern KONECT =
      Pattern.compile(
          "\\s*% *(sym|asym|bip)[ \t]+\\w*(?:weighted|positive|signed|dynamic|ratings?)\\b.*(?:\n% *(\\d{1,18})\\s)?");

  private static final Pattern SNAP =
      Pattern.compile("(?i)#\\s*Nodes:\\s*\\d+.*Edges:\\s*(\\d{1,18}).*");
  private static final Pattern DECLARED_DELIMITER = Pattern.compile("\"?sep=(.)\"?[^\n]*");
  private static final Pattern MOVIELENS = Pattern.compile("\\d+::\\d+::");

  /** What NetworkX writes after an edge. */
  private static final Pattern ATTRIBUTES =
      Pattern.compile("(?m)\\{(?:[^\n{}]*'weight': ([^ ,}]++)[^\n{}]*)?\\}$");

  private final Reading reading;
  private final String text;
  private final char delimiter;

  private TextTables(Reading reading, String text, char delimiter) {
    this.reading = reading;
    this.text = text;
    this.delimiter = delimiter;
  }

  static Table read(Reading reading, String whole) throws IOException {
    Matcher declared = DECLARED_DELIMITER.matcher(whole);
    if (declared.lookingAt()) {
      return read(reading, whole.substring(declared.end()), declared.group(1).charAt(0));
    }
    String text = MOVIELENS.matcher(whole).lookingAt() ? whole.replace("::", "\t") : whole;
    if (reading.need == Need.GRAPH && text.indexOf('{') >= 0) {
      text = ATTRIBUTES.matcher(text).replaceAll(found -> found.group(1) == null ? "1" : "$1");
    }
    return read(reading, text, Delimiters.likeliest(text));
  }

  static Table read(Reading reading, String text, char delimiter) throws IOException {
    TextTables reader = new TextTables(reading, text, delimiter);
    Table unmarked = Table.of(reading, () -> reader.rows(null), delimiter, List.of());
    List<String> comments =
        text.lines().takeWhile(line -> line.matches("\\s*(?:[#%].*)?")).toList();
    Optional<Matcher> snap =
        comments.stream().map(SNAP::matcher).filter(Matcher::matches).findFirst();
    snap.ifPresent(counts -> reading.declareEdges(Long.parseLong(counts.group(1))));
    if (reading.need == Need.GRAPH
        && (snap.isPresent() || reading.hasExtension("edges|edgelist"))) {
      reading.declareLayout(Format.EDGES);
    }
    return Table.of(
        reading, () -> reader.rows(unmarked), delimiter, Comments.columnNames(comments, unmarked));
  }

  /** A KONECT file is a list with fixed columns. In a bipartite one, each side counts from 1. */
  static Table konect(Reading reading, String text) throws IOException {
    Matcher banner = KONECT.matcher(text);
    if (banner.lookingAt()) {
      reading.declareEdges(banner.group(2) == null ? 0 : Long.parseLong(banner.group(2)));
      if (banner.group(1).equals("bip")) {
        reading.declareBipartite();
      }
    }
    reading.declareLayout(reading.isBipartite() ? Format.TRIPLETS : Format.EDGES);
    reading.declareHeader(false);
    TextTables reader = new TextTables(reading, text, Delimiters.likeliest(text));
    return Table.of(
        reading,
        () -> reader.rows(null),
        reader.delimiter,
        List.of("from", "to", "weight", "time"));
  }

  /** The rows. A line with a comment's mark is one only if it fits in with the others. */
  private Stream<Row> rows(@Nullable Table others) {
    Splitter splitter = new Splitter(text, delimiter, 1);
    return Stream.generate(() -> splitter)
        .takeWhile(Splitter::hasNext)
        .map(unused -> next(splitter, others));
  }

  private Row next(Splitter splitter, @Nullable Table others) {
    reading.advance(splitter.position(), text.length());
    int line = splitter.line();
    try {
      if (splitter.isAtMark()) {
        Row marked = new Splitter(splitter.nextLine(), delimiter, line).nextRow();
        return marked != null && others != null && Comments.isRow(reading, marked, others)
            ? marked
            : Row.of(line, List.of(), false);
      }
      Row row = splitter.nextRow();
      if (row == null) {
        throw reading.failure(line, "a quotation mark opens a cell here, and none closes it");
      }
      return row;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
