package dev.solvent.problems.internal;

import java.util.stream.IntStream;

/** Tells whether a graph is connected. */
public final class Components {
  private Components() {}

  /** The first vertex that no path joins to vertex 0, or -1. */
  public static int firstApart(int vertices, int[] from, int[] to) {
    int[] parent = IntStream.range(0, vertices).toArray();
    for (int edge = 0; edge < from.length; edge++) {
      int one = root(parent, from[edge]);
      parent[one] = root(parent, to[edge]);
    }
    return IntStream.range(1, vertices)
        .filter(v -> root(parent, v) != root(parent, 0))
        .findFirst()
        .orElse(-1);
  }

  private static int root(int[] parent, int vertex) {
    int at = vertex;
    while (parent[at] != at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }
}
