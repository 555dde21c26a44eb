package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Grid;
import dev.solvent.datasets.internal.content.Symmetry;
import dev.solvent.datasets.internal.guesses.DecimalMarks;
import dev.solvent.datasets.internal.guesses.TriangleLayout;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads one triangle of a symmetric table, and mirrors it. */
final class TriangleReader {
  private final Reading reading;
  private final TriangleLayout layout;
  private final List<double[]> steps = new ArrayList<>();
  private final List<String> labels = new ArrayList<>();

  private TriangleReader(Reading reading, TriangleLayout layout) {
    this.reading = reading;
    this.layout = layout;
  }

  static Grid read(Reading reading, Table table) throws IOException {
    Optional<TriangleLayout> layout = TriangleLayout.find(reading, table);
    // Without steps, the other triangle may be filled with zeros.
    Grid half =
        layout.isPresent()
            ? new TriangleReader(reading, layout.get()).half(table)
            : TableReader.read(reading, table, true);
    reading.note("one triangle is given, and is mirrored");
    return Symmetry.mirrored(reading, half);
  }

  private Grid half(Table table) throws IOException {
    List<Integer> columns =
        IntStream.range(layout.skipped(), table.columns().size()).boxed().toList();
    DecimalMarks numbers = new DecimalMarks(reading, table, layout.firstLine(), columns);
    for (Row row : table.from(layout.firstLine())) {
      if (!row.isBlank()) {
        add(row, numbers);
      }
    }
    boolean emptyRow = steps.removeIf(step -> step.length == 0);
    if (steps.get(layout.lower() ? 0 : steps.size() - 1).length != 1) {
      throw reading.failure(
          "its rows grow shorter as in a triangle, but it ends before the corner");
    }
    double[] edge =
        steps.stream().mapToDouble(step -> step[layout.lower() ? step.length - 1 : 0]).toArray();
    double largest = steps.stream().flatMapToDouble(Arrays::stream).map(Math::abs).max().orElse(0);
    int offset = layout.lacksDiagonal(labels, steps.size(), emptyRow, edge) ? 1 : 0;
    int order = steps.size() + offset;
    Entries entries = Entries.listed(order * (order + 1) / 2);
    for (int i = 0; i < steps.size(); i++) {
      double[] step = steps.get(i);
      for (int k = 0; k < step.length; k++) {
        entries.add(
            layout.lower() ? i + offset : i, layout.lower() ? k : i + offset + k, step[k], 0, 0);
      }
    }
    if (offset == 0) {
      layout.doubt(reading, largest, edge, steps.get(0));
    } else {
      double diagonal = TriangleLayout.missingDiagonal(reading, largest);
      IntStream.range(0, order).forEach(i -> entries.add(i, i, diagonal, 0, 0));
    }
    return new Grid(order, order, entries, false, names(order), List.of());
  }

  private void add(Row row, DecimalMarks numbers) throws IOException {
    int[] filled =
        IntStream.range(layout.skipped(), row.cells().size())
            .filter(column -> !NumberStyle.isGap(row.cell(column)))
            .toArray();
    int expected =
        steps.isEmpty()
            ? filled.length
            : steps.get(steps.size() - 1).length + (layout.lower() ? 1 : -1);
    if (filled.length != expected) {
      throw reading.failure(
          row.line(),
          "this row of a triangle has "
              + filled.length
              + " numbers, and needs "
              + Math.max(0, expected));
    }
    reading.requireSize(steps.size() + 1, steps.size() + 1, false);
    double[] step = new double[filled.length];
    for (int k = 0; k < step.length; k++) {
      step[k] = numbers.parse(row, filled[0] + k);
    }
    steps.add(step);
    if (layout.skipped() > 0) {
      labels.add(row.cell(0));
    }
  }

  /** With no diagonal, the rows and the header may each lack one name. */
  private List<String> names(int order) {
    List<String> joined =
        (layout.lower() ? Stream.of(layout.names(), labels) : Stream.of(labels, layout.names()))
            .flatMap(List::stream)
            .distinct()
            .toList();
    List<String> untitled = labels.stream().skip(1).toList();
    return Stream.of(labels, layout.names(), joined, untitled)
        .filter(names -> names.size() == order)
        .findFirst()
        .orElse(List.of());
  }
}
