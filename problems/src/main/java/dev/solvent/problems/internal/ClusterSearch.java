package dev.solvent.problems.internal;

import static java.util.Objects.requireNonNull;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Phases;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Searches for a k-means partition. Each start takes k-means++ seeds and Hartigan's moves. It then
 * moves one centre at a time to a new place, and keeps what proves better.
 */
public final class ClusterSearch {
  /** A trial stops once a pass gains less than this share. Only the winner goes on to the end. */
  private static final double ROUGH = 1e-4;

  /** The operations of the passes, one for each, that a start may spend on fruitless trials. */
  private static final double PATIENCE_FLOPS = 3e6;

  private static final int MOST_PATIENCE = 150;
  private static final int MOST_PASSES = 1000;

  private final PointCloud points;
  private final int clusters;
  private final int patience;
  private final SplittableRandom random;
  private @Nullable Partition best;
  private int fruitless;

  private ClusterSearch(PointCloud points, int clusters, long seed) {
    this.points = points;
    this.clusters = clusters;
    random = new SplittableRandom(seed);
    patience =
        (int)
            Math.max(
                1,
                Math.min(
                    MOST_PATIENCE, PATIENCE_FLOPS / points.count / clusters / points.features));
  }

  /** Each point's cluster. The starts run side by side, a trial each in a step of the solve. */
  public static int[] labels(Tensor table, int clusters, Phases phases) {
    PointCloud points = new PointCloud(table.toDoubles(), (int) table.size(1));
    List<ClusterSearch> starts =
        IntStream.range(0, phases.starts())
            .mapToObj(i -> new ClusterSearch(points, clusters, phases.seed() + i))
            .toList();
    Partition leader;
    List<ClusterSearch> active = starts;
    do {
      active.parallelStream().forEach(ClusterSearch::trial);
      active = active.stream().filter(start -> start.fruitless < start.patience).toList();
      leader =
          starts.stream()
              .map(start -> requireNonNull(start.best))
              .min(Comparator.comparingDouble(Partition::sumOfSquares))
              .orElseThrow();
    } while (phases.tryStep(leader.sumOfSquares(), Double.NaN) && !active.isEmpty());
    double gain = leader.improve();
    for (int pass = 0;
        pass < MOST_PASSES && gain > 0 && phases.tryStep(leader.sumOfSquares(), gain);
        pass++) {
      gain = leader.improve();
    }
    return leader.labels();
  }

  private void trial() {
    Partition known = best;
    List<double[]> seeds = new ArrayList<>();
    if (known != null) {
      seeds.addAll(List.of(known.centres()));
      seeds.remove(random.nextInt(clusters));
    }
    // The first seeds are the best of a few draws. A later one is not, or trials would repeat.
    addSeeds(seeds, known == null ? 2 + (int) Math.log(clusters) : 1);
    Partition found = new Partition(points, seeds.toArray(double[][]::new));
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      if (!(found.improve() > ROUGH * found.sumOfSquares())) {
        break;
      }
    }
    boolean fruitful = known == null || found.sumOfSquares() < (1 - ROUGH) * known.sumOfSquares();
    fruitless = fruitful ? 0 : fruitless + 1;
    best = known == null || found.sumOfSquares() < known.sumOfSquares() ? found : known;
  }

  /** Draws each new seed with a chance in proportion to its squared distance from the others. */
  private void addSeeds(List<double[]> seeds, int draws) {
    if (seeds.isEmpty()) {
      seeds.add(points.point(random.nextInt(points.count)));
    }
    double[][] nearest = new double[points.blocks()][];
    Arrays.setAll(nearest, block -> new double[points.size(block)]);
    Stream.of(nearest).forEach(block -> Arrays.fill(block, Double.POSITIVE_INFINITY));
    for (double[] seed : seeds) {
      nearest = lowered(nearest, seed);
    }
    while (seeds.size() < clusters) {
      double[] sums = sums(nearest);
      double[][] before = nearest;
      double[] chosen = {};
      double least = Double.NaN;
      for (int i = 0; i < draws; i++) {
        int block = draw(sums);
        double[] seed = points.point(block * PointCloud.BLOCK + draw(before[block]));
        double[][] after = lowered(before, seed);
        double left = sum(sums(after));
        if (!(left >= least)) {
          chosen = seed;
          least = left;
          nearest = after;
        }
      }
      seeds.add(chosen);
    }
  }

  private int draw(double[] weights) {
    double left = random.nextDouble() * sum(weights);
    int index = 0;
    while (index < weights.length - 1 && left >= weights[index]) {
      left -= weights[index++];
    }
    return index;
  }

  /** Each point's squared distance to the nearest seed, block by block, with one seed more. */
  private double[][] lowered(double[][] nearest, double[] seed) {
    double[][] after = new double[nearest.length][];
    for (int block = 0; block < nearest.length; block++) {
      after[block] = new double[points.size(block)];
      points.distances(block, seed, after[block]);
      PointCloud.lower(after[block], nearest[block], 1);
    }
    return after;
  }

  private static double[] sums(double[][] blocks) {
    return Stream.of(blocks).mapToDouble(ClusterSearch::sum).toArray();
  }

  private static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }
}
