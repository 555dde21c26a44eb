package dev.solvent.datasets.internal.guesses;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.content.Listing;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A list's first line, which looks like any other but may be a header. Only the whole list tells.
 */
public final class FirstPair {
  private FirstPair() {}

  /** Returns whether it is the counts of the vertices and of the edges below it. */
  public static boolean isCounts(Reading reading, Row first, Listing edges) {
    long vertices = Digits.valueOf(first.cell(0));
    long count = Digits.valueOf(first.cell(1));
    if (first.filled() != 2 || vertices < 1 || count < 0) {
      return false;
    }
    List<String> names = edges.namesAfterFirst();
    int below = edges.size() - 1;
    boolean numbered =
        names.stream().mapToLong(Digits::valueOf).allMatch(name -> name >= 0 && name <= vertices);
    boolean exact = names.size() == vertices;
    if (count == below
        ? numbered || exact
        : 2 * count == below && numbered && exact && count >= vertices - 1) {
      reading.warn(
          reading.place(first.line()) + " is taken for the counts of vertices and edges",
          "If it is an edge, add --header no.");
      return true;
    } else if (exact && numbered && count > vertices + 1) {
      reading.warn(
          reading.place(first.line()) + " is taken for an edge",
          "If it counts the vertices and edges, add --header yes.");
    }
    return false;
  }

  /** Returns whether it names the columns. Then it shares no vertex with the edges below. */
  public static boolean isNames(Reading reading, Row first, Listing edges) {
    List<String> own = List.of(first.cell(0), first.cell(1));
    if (edges.size() == 1 || !own.stream().allMatch(NumberStyle::isText)) {
      return false;
    }
    List<String> names = edges.namesAfterFirst();
    if (own.stream().anyMatch(names::contains)) {
      return false;
    }
    Set<String> styles =
        names.stream().limit(1000).map(FirstPair::style).collect(Collectors.toSet());
    boolean header =
        own.stream().anyMatch(ColumnName.VERTEX::fits)
            && names.stream().limit(1000).noneMatch(ColumnName.VERTEX::fits);
    header |= own.stream().map(FirstPair::style).noneMatch(styles::contains);
    header |=
        ColumnName.arePair(own.get(0), own.get(1))
            && names.stream().noneMatch(name -> isSibling(name, own.get(0)));
    reading.warn(
        reading.place(first.line())
            + ", "
            + quote(own)
            + ", is taken for "
            + (header ? "a header" : "an edge"),
        header ? "If it is an edge, add --header no." : "If it is a header, add --header yes.");
    return header;
  }

  /** Returns whether it gives the rows, columns and entries of a matrix, as in Matrix Market. */
  public static boolean isSizes(Reading reading, Row first, List<Row> sample, int below) {
    boolean sizes =
        first.filled() == 3
            && Digits.valueOf(first.cell(2)) == below
            && IntStream.range(0, 2)
                .allMatch(
                    column ->
                        Arrays.stream(Cells.column(sample, column).values())
                                .allMatch(index -> index <= Digits.valueOf(first.cell(column)))
                            && Digits.valueOf(first.cell(column)) > 0);
    if (sizes) {
      reading.warn(
          reading.place(first.line()) + " is taken for the sizes of the matrix",
          "If it is an entry, add --header no.");
    }
    return sizes;
  }

  /** The pattern of capitals, small letters and digits in a name. */
  private static String style(String name) {
    return name.replaceAll("\\p{Ll}+", "a").replaceAll("\\p{Lu}+", "A").replaceAll("\\d+", "0");
  }

  /** Whether two names differ only in their last character. */
  private static boolean isSibling(String name, String other) {
    return name.length() == other.length() && name.regionMatches(0, other, 0, name.length() - 1);
  }
}
