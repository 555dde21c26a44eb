package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.content.Entries;
import dev.solvent.datasets.internal.content.Graph;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** Reads a DIMACS graph: {@code p edge N M}, then {@code e U V [W]} or {@code a U V W}. */
final class DimacsReader {
  private static final Pattern PROBLEM = Pattern.compile("p [a-z]+ \\d+ \\d+(?: \\d+)?");

  private DimacsReader() {}

  static boolean recognizes(Reading reading, String text) {
    Lines lines = new Lines(reading, text);
    return PROBLEM.matcher(String.join(" ", next(lines))).matches()
        || reading.hasExtension("dimacs");
  }

  static Graph read(Reading reading, String text) throws IOException {
    Lines lines = new Lines(reading, text);
    List<String> problem = next(lines);
    if (!PROBLEM.matcher(String.join(" ", problem)).matches()) {
      throw lines.failure("a DIMACS file has 'p edge VERTICES EDGES' before all but its comments");
    } else if (problem.get(1).matches("w?cnf|sat|min")) {
      throw lines.failure(
          "it is a DIMACS problem of the kind "
              + quote(problem.get(1))
              + ", which is no weighted graph");
    }
    int vertices = lines.whole(problem.get(2), "the number of vertices", 1, Limits.MOST_ROWS);
    int claimed = lines.whole(problem.get(3), "the number of edges", 0, Limits.MOST_ENTRIES);
    int problemLine = lines.line();
    Entries edges = Entries.listed(0);
    for (List<String> words = next(lines); !words.isEmpty(); words = next(lines)) {
      // The files of the PACE challenges have no letter before an edge.
      int first = words.get(0).equals("e") || words.get(0).equals("a") ? 1 : 0;
      if (words.get(0).equals("n") || words.get(0).equals("v")) {
        reading.note("the lines that describe vertices are set aside");
      } else if (words.size() < first + 2 || words.size() > first + 3) {
        throw lines.failure("an edge is 'e', two vertices and perhaps a weight");
      } else {
        edges.add(
            lines.whole(words.get(first), "a vertex", 1, vertices) - 1,
            lines.whole(words.get(first + 1), "a vertex", 1, vertices) - 1,
            words.size() > first + 2 ? lines.number(words.get(first + 2)) : 1,
            0,
            0);
      }
    }
    // Published files count an edge once or twice, whichever way they list it.
    if (edges.count() != claimed && edges.count() != 2 * claimed && 2 * edges.count() != claimed) {
      throw reading.failure(
          problemLine, "the header claims " + claimed + " edges, but " + edges.count() + " follow");
    } else if (edges.count() < claimed) {
      reading.note("the header claims " + claimed + " edges, twice as many as follow");
    }
    return new Graph(vertices, edges, List.of());
  }

  private static List<String> next(Lines lines) {
    List<String> words = lines.next();
    while (!words.isEmpty() && words.get(0).equals("c")) {
      words = lines.next();
    }
    return words;
  }
}
