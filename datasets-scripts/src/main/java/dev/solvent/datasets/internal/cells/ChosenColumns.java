package dev.solvent.datasets.internal.cells;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.reading.Digits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Does to a table what {@code --drop}, {@code --keep} and {@code --labels} say. */
public final class ChosenColumns {
  private static final int MOST_HEADINGS = 20;

  private final Reading reading;
  private final Table table;

  /** The rows that may hold the names of the columns. */
  private final List<Row> headers;

  private ChosenColumns(Reading reading, Table table) {
    this.reading = reading;
    this.table = table;
    Stream<Row> top =
        table.sample().stream().limit(reading.header().orElse(true) ? MOST_HEADINGS : 0);
    headers = Stream.concat(top, Stream.of(Row.of(0, table.commented(), false))).toList();
  }

  /** Returns the table without the dropped columns, and with any labels as its first column. */
  public static Table apply(Reading reading, Table table) throws IOException {
    return reading.choices.namesColumns() ? new ChosenColumns(reading, table).apply() : table;
  }

  private Table apply() throws IOException {
    List<Integer> dropped = find("--drop", reading.choices.drop());
    List<Integer> kept = find("--keep", reading.choices.keep());
    List<Integer> labels = find("--labels", reading.choices.labels());
    Set<Integer> gone = new HashSet<>(dropped);
    gone.addAll(labels);
    if (kept.stream().anyMatch(gone::contains)) {
      throw reading.failure("--keep names a column that --drop or --labels sets aside");
    }
    if (gone.size() >= Row.usualSpan(table.sample())) {
      throw reading.failure("--drop and --labels leave no column");
    }
    dropped.forEach(column -> reading.note(describe(column) + " is dropped"));
    labels.forEach(column -> reading.note(describe(column) + " labels the rows"));
    List<Table.Column> columns = new ArrayList<>();
    labels.stream()
        .limit(1)
        .forEach(i -> columns.add(new Table.Column(table.number(i), Table.Role.LABELS)));
    IntStream.range(0, table.columns().size())
        .filter(i -> !gone.contains(i))
        .forEach(
            i ->
                columns.add(
                    new Table.Column(
                        table.number(i), kept.contains(i) ? Table.Role.KEPT : Table.Role.OPEN)));
    return table.map(
        row -> labels.isEmpty() ? row.without(gone) : row.without(gone).after(label(row, labels)),
        columns);
  }

  private static String label(Row row, List<Integer> columns) {
    return columns.stream().map(row::cell).collect(Collectors.joining(" ")).strip();
  }

  private List<Integer> find(String flag, List<String> names) throws IOException {
    List<Integer> columns = new ArrayList<>();
    for (String name : names) {
      columns.add(find(flag, name.strip()));
    }
    return columns;
  }

  private int find(String flag, String name) throws IOException {
    int width = Row.usualSpan(table.sample());
    long number = Digits.valueOf(name);
    if (number >= table.number(0) && number <= table.number(width - 1)) {
      return (int) number - table.number(0);
    }
    // A name that is a number, such as a year, must not be found among the data.
    List<Row> rows =
        number < 0 ? headers : headers.stream().filter(row -> row.filled() > 1).limit(1).toList();
    String wanted = Normalizer.normalize(name, Normalizer.Form.NFC);
    return first(rows, wanted::equals)
        .or(() -> first(rows, wanted::equalsIgnoreCase))
        .orElseThrow(
            () ->
                reading.failure(
                    flag
                        + " names the column "
                        + quote(name)
                        + ", but its columns are "
                        + (header().isBlank() ? "" : quote(header().cells()) + ", or ")
                        + table.number(0)
                        + " to "
                        + table.number(width - 1)));
  }

  private static Optional<Integer> first(List<Row> rows, Predicate<String> wanted) {
    return rows.stream()
        .filter(row -> row.filled() > 1)
        .flatMap(
            row ->
                IntStream.range(0, row.cells().size())
                    .filter(i -> wanted.test(row.cell(i)))
                    .boxed())
        .findFirst();
  }

  /** The likeliest row of names, for messages. */
  private Row header() {
    return headers.stream()
        .filter(row -> row.filled() > 1 && !row.hasNumber())
        .findFirst()
        .orElse(Row.NONE);
  }

  private String describe(int column) {
    return table.describe(column, header().cell(column));
  }
}
