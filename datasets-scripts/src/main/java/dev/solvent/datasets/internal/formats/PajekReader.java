package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.NumberStyle;
import dev.solvent.datasets.internal.cells.Row;
import dev.solvent.datasets.internal.cells.Splitter;
import dev.solvent.datasets.internal.cells.Table;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Reads a Pajek network: {@code *Vertices N} with their names, then {@code *Edges} or {@code
 * *Arcs}.
 */
final class PajekReader {
  private PajekReader() {}

  static Graph read(Reading reading, String text) throws IOException {
    Table table = TextTables.read(reading, text, Splitter.BLANKS);
    Entries edges = Entries.listed(0);
    Map<Integer, String> names = new HashMap<>();
    int vertices = 0;
    String section = "";
    for (Row row : table.from(0)) {
      if (row.cell(0).startsWith("*")) {
        section = row.cell(0).toLowerCase(Locale.ROOT);
        if (section.equals("*vertices") && vertices == 0) {
          vertices =
              reading.whole(row.line(), row.cell(1), "the number of vertices", 1, Limits.MOST_ROWS);
        } else if (!List.of("*network", "*edges", "*arcs").contains(section)) {
          throw reading.failure(
              row.line(),
              "of Pajek's sections only *Vertices, *Edges and *Arcs are read, and not "
                  + quote(section));
        }
        continue;
      }
      int vertex = reading.whole(row.line(), row.cell(0), "a vertex", 1, vertices) - 1;
      if (section.equals("*vertices")) {
        names.put(vertex, row.cell(row.filled() > 1 ? 1 : 0));
      } else {
        edges.add(
            vertex,
            reading.whole(row.line(), row.cell(1), "a vertex", 1, vertices) - 1,
            row.filled() > 2 ? NumberStyle.POINT.parse(reading, row.line(), row.cell(2), "") : 1,
            0,
            0);
      }
    }
    if (edges.count() == 0) {
      throw reading.failure("it has no edges");
    }
    return new Graph(
        vertices,
        edges,
        names.isEmpty()
            ? List.of()
            : IntStream.range(0, vertices)
                .mapToObj(i -> names.getOrDefault(i, Integer.toString(i + 1)))
                .toList());
  }
}
