package dev.solvent.datasets.internal.formats;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads a METIS graph: {@code N M [FORMAT [WEIGHTS]]}, then a line with each vertex's neighbours.
 * The format's three digits say whether there are vertex sizes, vertex weights and edge weights.
 */
final class MetisReader {
  private MetisReader() {}

  /**
   * METIS has no banner, and lists of edges have its extension too. But hardly any other file keeps
   * all of its rules.
   */
  static Optional<Graph> ifItFits(Reading reading, String text) throws IOException {
    boolean named = reading.hasExtension("graph|metis|chaco");
    if (!named && reading.need != Need.GRAPH) {
      return Optional.empty();
    }
    try {
      Graph graph = read(reading, text);
      if (!named) {
        reading.warn("it is taken for a METIS graph", "If it lists edges, add --format edges.");
      }
      return Optional.of(graph);
    } catch (IOException fault) {
      if (named && hasUnevenLines(reading, text)) {
        throw fault;
      } else if (named) {
        reading.warn(
            "despite its name it is not read as METIS",
            "--format metis says why not, and --format edges that it lists edges.");
      }
      return Optional.empty();
    }
  }

  static Graph read(Reading reading, String text) throws IOException {
    Lines lines = new Lines(reading, text);
    List<String> header = lines.next();
    if (header.size() < 2
        || header.size() > 4
        || (header.size() > 2 && !header.get(2).matches("[01]{1,3}"))) {
      throw lines.failure(
          "a METIS file starts with its numbers of vertices and edges, and perhaps a format such as 011");
    }
    int vertices = lines.whole(header.get(0), "the number of vertices", 1, Limits.MOST_ROWS);
    int claimed = lines.whole(header.get(1), "the number of edges", 1, Limits.MOST_ENTRIES / 2);
    int format = header.size() > 2 ? Integer.parseInt(header.get(2), 2) : 0;
    int weights =
        header.size() > 3
            ? lines.whole(header.get(3), "the number of vertex weights", 0, Short.MAX_VALUE)
            : 1;
    int skipped = ((format & 4) == 0 ? 0 : 1) + ((format & 2) == 0 ? 0 : weights);
    int stride = 1 + (format & 1);
    Entries edges = Entries.listed(0);
    for (int vertex = 0; vertex < vertices; vertex++) {
      // An editor may trim the blank lines of the last vertices; the count of edges still tells.
      List<String> words = lines.nextEvenIfBlank();
      if (words == null) {
        break;
      } else if (words.size() < skipped || (words.size() - skipped) % stride != 0) {
        throw lines.failure(
            "vertex " + (vertex + 1) + " lacks a weight that the METIS header promises");
      }
      for (int k = skipped; k < words.size(); k += stride) {
        int neighbour = lines.whole(words.get(k), "a neighbour", 1, vertices) - 1;
        if (neighbour == vertex) {
          throw lines.failure(
              "vertex " + (vertex + 1) + " is its own neighbour, which METIS does not allow");
        }
        edges.add(vertex, neighbour, stride == 2 ? lines.number(words.get(k + 1)) : 1, 0, 0);
      }
    }
    Graph graph = new Graph(vertices, edges, List.of());
    if (!lines.next().isEmpty()) {
      throw lines.failure(
          "there are more than the " + vertices + " vertices that the METIS header claims");
    } else if (edges.count() != 2 * claimed) {
      throw reading.failure(
          "the METIS header claims "
              + claimed
              + " edges, which needs "
              + 2 * claimed
              + " neighbours, but there are "
              + edges.count());
    } else if (!graph.isListedBothWays()) {
      throw reading.failure(
          "METIS lists each edge at both of its ends, with one weight, and this file does not");
    } else if (skipped > 0) {
      reading.note("the weights of the vertices are set aside");
    }
    return graph;
  }

  private static boolean hasUnevenLines(Reading reading, String text) {
    Lines lines = new Lines(reading, text);
    return Stream.generate(lines::next)
            .skip(1)
            .takeWhile(words -> !words.isEmpty())
            .map(List::size)
            .distinct()
            .limit(2)
            .count()
        > 1;
  }
}
