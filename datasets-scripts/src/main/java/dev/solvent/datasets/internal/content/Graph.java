package dev.solvent.datasets.internal.content;

import dev.solvent.datasets.internal.reading.Need;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.List;

/**
 * An undirected graph. Loops cut nothing, and are dropped. Repeated edges add up, unless every edge
 * is simply listed in both directions.
 *
 * @param names those of the vertices, or none if they are the numbers from 1
 */
public record Graph(int vertices, Entries edges, List<String> names) implements Content {
  /** Returns the graph of a symmetric or triangular adjacency matrix. */
  public static Graph ofAdjacency(Reading reading, Grid grid) throws IOException {
    grid.requireReal(reading);
    Grid square = Symmetry.isTriangular(grid) ? grid : Symmetry.averaged(reading, grid);
    return new Graph(square.rows(), square.entries(), square.rowLabels());
  }

  /** Returns whether each edge is listed in both directions, with one weight. */
  public boolean isListedBothWays() {
    return new Census(new Pairs(edges, vertices)).bothWays;
  }

  /** Returns the sparse adjacency matrix A, or for a graph's reading the Laplacian D - A. */
  public Grid toMatrix(Reading reading) throws IOException {
    reading.requireSize(vertices, vertices, true);
    boolean laplacian = reading.need == Need.GRAPH;
    Pairs pairs = new Pairs(edges, vertices);
    Census census = new Census(pairs);
    if (!census.bothWays && census.twoWay > 0) {
      reading.note(
          "edges listed in both directions: "
              + census.twoWay
              + " of "
              + census.joined
              + ". The weights of the two directions add up.");
    }
    Entries matrix = Entries.listed(2 * census.joined + Math.min(vertices, 2 * census.joined));
    double[] degrees = new double[vertices];
    pairs.forEach(
        (i, j, above, below, first) -> {
          double weight = census.bothWays ? above : above + below;
          if (i != j && weight != 0) {
            matrix.add(i, j, laplacian ? -weight : weight, 0, 0);
            matrix.add(j, i, laplacian ? -weight : weight, 0, 0);
            degrees[i] += weight;
            degrees[j] += weight;
          }
        });
    for (int i = 0; laplacian && i < vertices; i++) {
      if (degrees[i] != 0) {
        matrix.add(i, i, degrees[i], 0, 0);
      }
    }
    return new Grid(vertices, vertices, matrix, true, names, names);
  }

  private static final class Census {
    int joined;
    int twoWay;
    boolean bothWays = true;

    Census(Pairs pairs) {
      pairs.forEach(
          (i, j, above, below, first) -> {
            joined += i != j && (above != 0 || below != 0) ? 1 : 0;
            twoWay += i != j && above != 0 && below != 0 ? 1 : 0;
            bothWays &= above == below;
          });
    }
  }
}
