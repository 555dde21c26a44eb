package dev.solvent.solvers.internal.factor;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Orders the rows of a sparse symmetric matrix so that its Cholesky factor stays sparse, by
 * Amestoy, Davis and Duff's approximate minimum degree (1996).
 *
 * <p>Eliminating a vertex of the matrix's graph joins its neighbours into a clique. The clique is
 * kept as a list under that vertex's number, so the graph never grows. Vertices with the same
 * neighbours are merged into one of greater weight.
 */
final class MinimumDegree {
  private final int[][] neighbours;
  private final int[][] cliques;
  private final int[][] members;
  private final int[] cliqueWeight;

  /** How many vertices each stands for: 0 once it is merged, eliminated or set aside. */
  private final int[] weight;

  /** The vertices that were merged into one, as a ring. */
  private final int[] nextMerged;

  private final DegreeQueue queue;
  private final int[] inPivot;
  private final int[] countedFor;

  /** The weight of each clique's members that are outside the pivot's clique. */
  private final int[] outside;

  private final int[] scratch;
  private final int[] order;
  private int ordered;
  private int hubs;
  private double flops;
  private double entries;

  MinimumDegree(int[] starts, int[] columns) {
    int n = starts.length - 1;
    neighbours = new int[n][];
    cliques = new int[n][];
    members = new int[n][];
    Arrays.fill(cliques, new int[0]);
    Arrays.fill(members, new int[0]);
    cliqueWeight = new int[n];
    weight = new int[n];
    nextMerged = new int[n];
    queue = new DegreeQueue(n);
    inPivot = new int[n];
    countedFor = new int[n];
    Arrays.fill(inPivot, -1);
    Arrays.fill(countedFor, -1);
    outside = new int[n];
    scratch = new int[n];
    order = new int[n];
    for (int v = 0; v < n; v++) {
      nextMerged[v] = v;
      neighbours[v] = Arrays.copyOfRange(columns, starts[v], starts[v + 1]);
      // A hub would be visited at nearly every step, and belongs at the end anyway.
      if (neighbours[v].length > Math.max(16, 10 * Math.sqrt(n))) {
        order[n - ++hubs] = v;
      } else {
        weight[v] = 1;
        queue.add(v, Math.max(0, neighbours[v].length - 1));
      }
    }
    flops = Math.pow(hubs, 3) / 3;
    entries = Math.pow(hubs, 2) / 2;
  }

  /** The rows in their new order, or null as soon as the factor is known to cost too much. */
  int @Nullable [] order(double mostFlops) {
    while (ordered + hubs < order.length) {
      int size = eliminate(queue.takeLeast());
      // The clique that was made is a dense matrix, which has yet to be factored.
      if (flops + Math.pow(size, 3) / 3 > mostFlops) {
        return null;
      }
    }
    return flops > mostFlops ? null : order;
  }

  /** About how many entries the factor has, once the rows are ordered. */
  double entries() {
    return entries;
  }

  private int eliminate(int pivot) {
    int first = ordered;
    emit(pivot);
    int[] clique = gather(pivot);
    countOutside(clique, pivot);
    int size = 0;
    for (int v : clique) {
      int degree = queue.remove(v);
      int beyond = prune(v, pivot);
      if (beyond == 0) {
        emit(v);
      } else {
        queue.note(v, Math.min(degree, beyond));
        size += weight[v];
      }
    }
    mergeAlike(clique);
    members[pivot] = alive(clique);
    cliqueWeight[pivot] = size;
    int left = order.length - hubs - ordered;
    for (int v : members[pivot]) {
      queue.add(v, Math.min(queue.degree(v) + size, left) - weight[v]);
    }
    for (int column = 1; column <= ordered - first; column++) {
      double length = size + hubs + column;
      entries += length;
      flops += length * length;
    }
    return size;
  }

  /** All that the pivot touches. Its cliques are absorbed into the new one. */
  private int[] gather(int pivot) {
    int count = gatherFrom(neighbours[pivot], pivot, 0);
    for (int clique : cliques[pivot]) {
      count = gatherFrom(members[clique], pivot, count);
      cliqueWeight[clique] = 0;
      members[clique] = new int[0];
    }
    return Arrays.copyOf(scratch, count);
  }

  private int gatherFrom(int[] vertices, int pivot, int gathered) {
    int count = gathered;
    for (int v : vertices) {
      if (weight[v] > 0 && inPivot[v] != pivot) {
        inPivot[v] = pivot;
        scratch[count++] = v;
      }
    }
    return count;
  }

  private void countOutside(int[] ofPivot, int pivot) {
    for (int v : ofPivot) {
      for (int clique : cliques[v]) {
        if (countedFor[clique] != pivot) {
          countedFor[clique] = pivot;
          outside[clique] = cliqueWeight[clique];
        }
        outside[clique] -= weight[v];
      }
    }
  }

  /** Drops what the pivot's clique now covers, and bounds the vertex's degree beyond that. */
  private int prune(int v, int pivot) {
    long beyond = 0;
    int count = 0;
    for (int clique : cliques[v]) {
      if (outside[clique] > 0) {
        beyond += outside[clique];
        scratch[count++] = clique;
      }
    }
    scratch[count++] = pivot;
    cliques[v] = Arrays.copyOf(scratch, count);
    count = 0;
    for (int other : neighbours[v]) {
      if (weight[other] > 0 && inPivot[other] != pivot) {
        beyond += weight[other];
        scratch[count++] = other;
      }
    }
    neighbours[v] = Arrays.copyOf(scratch, count);
    return (int) Math.min(beyond, order.length);
  }

  /** Both lists of a vertex keep their order, so equal sets are equal arrays. */
  private void mergeAlike(int[] clique) {
    long[] byHash = new long[clique.length];
    for (int i = 0; i < clique.length; i++) {
      int v = clique[i];
      byHash[i] =
          ((long) (31 * Arrays.hashCode(cliques[v]) + Arrays.hashCode(neighbours[v])) << 32) | v;
    }
    Arrays.sort(byHash);
    int kept = -1;
    for (long key : byHash) {
      int v = (int) key;
      if (weight[v] == 0) {
        continue;
      }
      if (kept >= 0
          && Arrays.equals(cliques[v], cliques[kept])
          && Arrays.equals(neighbours[v], neighbours[kept])) {
        weight[kept] += weight[v];
        weight[v] = 0;
        int after = nextMerged[kept];
        nextMerged[kept] = nextMerged[v];
        nextMerged[v] = after;
      } else {
        kept = v;
      }
    }
  }

  private int[] alive(int[] vertices) {
    int count = 0;
    for (int v : vertices) {
      if (weight[v] > 0) {
        scratch[count++] = v;
      }
    }
    return Arrays.copyOf(scratch, count);
  }

  private void emit(int vertex) {
    weight[vertex] = 0;
    int v = vertex;
    do {
      order[ordered++] = v;
      v = nextMerged[v];
    } while (v != vertex);
  }
}
