package dev.solvent.datasets.internal.guesses;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The header of a list, in a row or in a comment, and the two columns that hold each pair.
 *
 * @param row the header row, which is blank if there is none
 * @param below the sample's rows below it and below any titles
 */
record ListHeader(Table table, Row row, List<Row> below) {
  private static final int MOST_HEADINGS = 10;
  private static final Row NONE = Row.of(0, List.of(), false);

  private static final Pattern EDGE_ID = Pattern.compile("(?i)#|id|index|no\\.?|edge[ _]?(?:id)?");

  /** Two names, on a line each, such as u and v, or node1 and node2. */
  private static final Pattern PAIR = Pattern.compile("(?i)(.*)[1aiux]\n\\1[2bjvy]");

  static ListHeader of(Reading reading, Table table) {
    List<Row> rows = table.sample().stream().filter(row -> !row.isBlank()).toList();
    int span = Row.usualSpan(rows);
    Row header = NONE;
    int top = 0;
    if (reading.header().isPresent()) {
      top = Headings.stated(rows, span, reading.header().get());
      header = reading.header().get() ? rows.get(top - 1) : NONE;
    }
    for (; reading.header().isEmpty() && top < Math.min(rows.size(), MOST_HEADINGS); top++) {
      Row row = rows.get(top);
      List<Row> rest = rows.subList(top + 1, rows.size());
      boolean named = namesEnds(row.cells());
      boolean heading =
          rest.isEmpty()
              ? !row.hasNumber() && (named || ColumnName.WEIGHT.in(row.cells()) >= 0)
              : isNumbering(table, row)
                  ? isUnlike(reading, row, rest)
                  : isHeading(row, rest, named);
      if (!header.isBlank() && row.isRule()) {
        continue;
      } else if (!heading || (!header.isBlank() && !couldBeHeader(row, table.last()))) {
        // Below a header, words that name nothing are a faulty pair.
        break;
      }
      header = named || (row.span() == span && row.filled() > 1) ? row : header;
    }
    return new ListHeader(table, header, rows.subList(top, rows.size()));
  }

  static boolean isPair(String first, String second) {
    return NumberStyle.isText(first) && PAIR.matcher(first + "\n" + second).matches();
  }

  /** Whether a row is 0, 1, 2, as pandas names columns that have no names. */
  static boolean isNumbering(Table table, Row row) {
    return table.delimiter() != Splitter.BLANKS
        && row.cell(0).equals("0")
        && row.cell(1).equals("1")
        && Cells.numbersOf(row).areCounting();
  }

  boolean isAbsent() {
    return row.isBlank();
  }

  /** The header, if it is the counts of vertices and edges. */
  Row counts() {
    return row.filled() == 2
            && row.cells().stream().allMatch(cell -> Digits.valueOf(cell) >= 0)
            && !isNumbering(table, row)
        ? row
        : NONE;
  }

  String name(int column) {
    return column < names().size() ? names().get(column) : "";
  }

  /** Whether the names say that this is a list. */
  boolean namesAList() {
    return namesAList(names());
  }

  boolean namesEnds() {
    return namesEnds(names());
  }

  /** The columns that are named as the ends, and otherwise the first two that are nothing else. */
  List<Integer> ends() {
    if (namesEnds()) {
      return List.of(ColumnName.SOURCE.in(names()), ColumnName.TARGET.in(names()));
    }
    List<Integer> open =
        IntStream.range(0, Row.usualSpan(below))
            .filter(
                column ->
                    !isIndex(column)
                        && !ColumnName.WEIGHT.fits(name(column))
                        && !ColumnName.TIME.fits(name(column)))
            .boxed()
            .toList();
    return open.size() < 2
        ? List.of(0, 1)
        : open.stream()
            .filter(column -> isPair(name(column), name(column + 1)))
            .findFirst()
            .map(column -> List.of(column, column + 1))
            .orElse(open.subList(0, 2));
  }

  boolean isIndex(int column) {
    if (table.role(column) != Table.Role.OPEN) {
      return table.role(column) == Table.Role.LABELS;
    }
    String name = name(column);
    boolean unnamed =
        !isAbsent()
            && ColumnName.UNNAMED.fits(name)
            && (column == 0
                || !name.isEmpty()
                || (column < row.span() && Cells.column(below, column).areCounting()));
    if (unnamed || !EDGE_ID.matcher(name).matches()) {
      return unnamed;
    }
    // In id,friend,count the ids are vertices.
    long rivals =
        names().stream()
            .filter(
                other ->
                    Stream.of(
                            ColumnName.UNNAMED,
                            ColumnName.WEIGHT,
                            ColumnName.VALUE,
                            ColumnName.TIME)
                        .noneMatch(kind -> kind.fits(other)))
            .count();
    Cells ids = Cells.column(below, column);
    return rivals > 2
        && (ids.areCounting() || (names().size() > 3 && ids.distinct() == ids.size()));
  }

  private List<String> names() {
    return isAbsent() ? table.commented() : row.cells();
  }

  /** Whether words are more than a pair with a faulty weight. */
  private static boolean couldBeHeader(Row row, Row last) {
    return !row.hasNumber()
        && (namesAList(row.cells())
            || isPair(row.cell(0), row.cell(1))
            || NumberStyle.isNumber(last.cell(0)));
  }

  private static boolean namesAList(List<String> names) {
    return namesEnds(names) || ColumnName.WEIGHT.in(names) >= 0 || ColumnName.TIME.in(names) >= 0;
  }

  private static boolean namesEnds(List<String> names) {
    return ColumnName.SOURCE.in(names) >= 0 && ColumnName.TARGET.in(names) >= 0;
  }

  /** Whether such a row is unlike those below: it has other names, or words above their numbers. */
  private static boolean isUnlike(Reading reading, Row numbering, List<Row> rest) {
    Set<String> sources = new HashSet<>(Row.column(rest, 0));
    Set<String> targets = new HashSet<>(Row.column(rest, 1));
    boolean strange =
        reading.need == Need.GRAPH
            ? Stream.of("0", "1", "2")
                .noneMatch(name -> sources.contains(name) || targets.contains(name))
            : !sources.contains("0");
    return strange || numbering.words() > rest.get(rest.size() - 1).words();
  }

  /**
   * A row that names a vertex of another, or has no words for a weight, is a faulty pair instead.
   */
  private static boolean isHeading(Row row, List<Row> rest, boolean named) {
    Row last = rest.get(rest.size() - 1);
    if (row.cell(0).isEmpty() && !last.cell(0).isEmpty()) {
      return row.words() > 0 || Cells.afterFirst(row).areCounting();
    }
    List<String> own = Stream.of(row.cell(0), row.cell(1)).filter(NumberStyle::isText).toList();
    if (row.filled() > 1
        && rest.stream()
            .anyMatch(
                other ->
                    other.hasNumber() == last.hasNumber()
                        && (own.contains(other.cell(0)) || own.contains(other.cell(1))))) {
      return false;
    }
    boolean wordsAboveNumbers =
        !row.hasNumber()
            && IntStream.range(0, last.span())
                .anyMatch(
                    i -> NumberStyle.isText(row.cell(i)) && NumberStyle.isNumber(last.cell(i)));
    return (named && !row.hasNumber())
        || wordsAboveNumbers
        || (NumberStyle.isText(row.cell(0)) && isTitle(row, rest));
  }

  /** A title has the wrong length for a pair, or stands above a header. */
  private static boolean isTitle(Row row, List<Row> rest) {
    Row next = rest.get(0);
    Row last = rest.get(rest.size() - 1);
    boolean numbered = NumberStyle.isNumber(last.cell(0));
    boolean misfit = row.span() != last.span() && (numbered || !row.hasNumber());
    return row.filled() == 1
        || misfit
        || (!next.hasNumber() && (numbered || namesAList(next.cells())));
  }
}
