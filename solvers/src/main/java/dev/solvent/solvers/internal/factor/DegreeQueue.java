package dev.solvent.solvers.internal.factor;

import java.util.Arrays;

/** Vertices by their degree: a doubly linked list for each degree. */
final class DegreeQueue {
  private final int[] degree;
  private final int[] first;
  private final int[] next;
  private final int[] previous;
  private int least;

  DegreeQueue(int vertices) {
    degree = new int[vertices];
    first = new int[vertices + 1];
    next = new int[vertices];
    previous = new int[vertices];
    Arrays.fill(first, -1);
  }

  int degree(int v) {
    return degree[v];
  }

  /** Sets the degree of a vertex that is not in the queue. */
  void note(int v, int value) {
    degree[v] = value;
  }

  void add(int v, int value) {
    degree[v] = value;
    next[v] = first[value];
    previous[v] = -1;
    if (next[v] >= 0) {
      previous[next[v]] = v;
    }
    first[value] = v;
    least = Math.min(least, value);
  }

  /** Returns the degree that it had. */
  int remove(int v) {
    if (previous[v] < 0) {
      first[degree[v]] = next[v];
    } else {
      next[previous[v]] = next[v];
    }
    if (next[v] >= 0) {
      previous[next[v]] = previous[v];
    }
    return degree[v];
  }

  int takeLeast() {
    while (first[least] < 0) {
      least++;
    }
    int v = first[least];
    remove(v);
    return v;
  }
}
