package dev.solvent.training.examples;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Geometry;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;

/**
 * How well distances give a hierarchy back. An ancestor's rank is 1, plus the number of strangers
 * that lie at least as near to the name.
 *
 * @param meanRank the mean over all pairs; 1 is perfect
 * @param meanAveragePrecision the mean over all names that have an ancestor; 1 is perfect
 */
record Reconstruction(double meanRank, double meanAveragePrecision) {
  static Reconstruction of(Hierarchy hierarchy, Geometry space, Tensor points) {
    DoubleSummaryStatistics ranks = new DoubleSummaryStatistics();
    DoubleSummaryStatistics precisions = new DoubleSummaryStatistics();
    for (int id = 0; id < hierarchy.size(); id++) {
      try (Workspace scratch = Workspace.temporary(points.array().getManager())) {
        int[] ahead =
            strangersAhead(hierarchy, id, space.distance(points.get(id), points).toDoubles());
        Arrays.stream(ahead).forEach(count -> ranks.accept(1 + count));
        IntStream.range(0, ahead.length)
            .mapToDouble(k -> (k + 1.0) / (k + 1 + ahead[k]))
            .average()
            .ifPresent(precisions);
      }
    }
    return new Reconstruction(ranks.getAverage(), precisions.getAverage());
  }

  /** For each ancestor, from the nearest on. */
  private static int[] strangersAhead(Hierarchy hierarchy, int id, double[] distances) {
    double[] ofStrangers =
        IntStream.range(0, distances.length)
            .filter(other -> hierarchy.isStranger(id, other))
            .mapToDouble(other -> distances[other])
            .toArray();
    return hierarchy
        .ancestors(id)
        .map(
            ancestor ->
                (int) Arrays.stream(ofStrangers).filter(d -> d <= distances[ancestor]).count())
        .sorted()
        .toArray();
  }
}
