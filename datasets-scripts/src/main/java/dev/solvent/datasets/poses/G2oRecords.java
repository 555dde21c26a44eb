package dev.solvent.datasets.poses;

import static dev.solvent.datasets.internal.reading.Reading.quote;
import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.internal.cells.Lines;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The lines of a g2o file, parsed and checked one by one. */
final class G2oRecords {
  @SuppressWarnings("ArrayRecordComponent")
  record Edge(
      long from, long to, double[] motion, double rotationWeight, double translationWeight) {}

  final Map<Long, double[]> vertices = new HashMap<>();
  final List<Edge> edges = new ArrayList<>();
  final Set<Long> fixed = new LinkedHashSet<>();

  /** Every line but the vertices and comments, to be written out again. */
  final List<String> kept = new ArrayList<>();

  private final Lines lines;
  private @Nullable Space space;

  G2oRecords(Reading reading, String text) throws IOException {
    lines = new Lines(reading, text);
    for (List<String> words = lines.next(); !words.isEmpty(); words = lines.next()) {
      if (words.get(0).equals("FIX")) {
        for (String id : words.subList(1, words.size())) {
          fixed.add(id(id));
        }
        kept.add(String.join(" ", words));
      } else {
        record(words);
      }
    }
    if (space == null) {
      throw reading.failure("it has no vertex or edge of a pose graph");
    }
  }

  Space space() {
    return requireNonNull(space);
  }

  private void record(List<String> words) throws IOException {
    String tag = words.get(0);
    Space kind =
        Stream.of(Space.values())
            .filter(each -> tag.equals(each.vertex) || tag.equals(each.edge))
            .findFirst()
            .orElseThrow(
                () ->
                    lines.failure(
                        quote(tag)
                            + " is no record of a pose graph. Those are VERTEX_SE2, EDGE_SE2, VERTEX_SE3:QUAT, EDGE_SE3:QUAT and FIX"));
    if (space != null && space != kind) {
      throw lines.failure(
          tag
              + " has "
              + kind.dimension
              + " dimensions, and the records before it "
              + space.dimension);
    }
    space = kind;
    int ids = tag.equals(kind.vertex) ? 1 : 2;
    double[] numbers =
        new double[kind.numbers + (ids == 1 ? 0 : kind.freedoms * (kind.freedoms + 1) / 2)];
    if (words.size() != 1 + ids + numbers.length) {
      throw lines.failure(
          tag + " takes " + (ids + numbers.length) + " numbers, not " + (words.size() - 1));
    }
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = lines.number(words.get(1 + ids + i));
      if (!Double.isFinite(numbers[i])) {
        throw lines.failure(quote(words.get(1 + ids + i)) + " is not a finite number");
      }
    }
    double[] motion = kind.matrix(numbers);
    if (Double.isNaN(motion[0])) {
      throw lines.failure("its quaternion is zero");
    }
    long first = id(words.get(1));
    if (ids == 2) {
      edge(
          new Edge(
              first,
              id(words.get(2)),
              motion,
              kind.rotationWeight(numbers),
              kind.translationWeight(numbers)));
      kept.add(String.join(" ", words));
    } else if (vertices.put(first, motion) != null) {
      throw lines.failure("vertex " + first + " is given a second time");
    }
  }

  private void edge(Edge edge) throws IOException {
    if (edge.from() == edge.to()) {
      throw lines.failure("the edge joins vertex " + edge.from() + " to itself");
    } else if (!(Math.min(edge.rotationWeight(), edge.translationWeight()) > 0)) {
      throw lines.failure(
          "the information of the "
              + (edge.rotationWeight() > 0 ? "translation" : "rotation")
              + " is not positive definite. It is read as an upper triangle, row by row");
    }
    edges.add(edge);
  }

  private long id(String word) throws IOException {
    try {
      return Long.parseLong(word);
    } catch (NumberFormatException e) {
      throw lines.failure(quote(word) + " is not a vertex's id, which is a whole number");
    }
  }
}
