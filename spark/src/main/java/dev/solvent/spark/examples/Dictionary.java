package dev.solvent.spark.examples;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.spark.SparkRows;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;

/** Dictionary learning: the orthogonal X in which the rows R are sparsest, by maximising ‖RX‖₄⁴. */
public final class Dictionary {
  private static final int WIDTH = 32;

  private Dictionary() {}

  /**
   * Takes {@code [FILE]}. Without one, it looks for the cosine basis that made-up rows are sparse
   * in.
   */
  public static void main(String[] args) throws IOException {
    double[] cosines =
        IntStream.range(0, WIDTH * WIDTH).mapToDouble(k -> cosine(k / WIDTH, k % WIDTH)).toArray();
    Examples.Draw sparse =
        random -> {
          double[] row = new double[WIDTH];
          random
              .ints(4, 0, WIDTH)
              .forEach(
                  atom -> {
                    double weight = random.nextGaussian();
                    Arrays.setAll(row, i -> row[i] + weight * cosines[atom * WIDTH + i]);
                  });
          return row;
        };
    try (SparkSession spark = Examples.session("Dictionary learning");
        NDManager manager = NDManager.newBaseManager();
        SparkRows table =
            args.length > 0
                ? SparkRows.of(Examples.read(spark, args[0]))
                : SparkRows.of(Examples.drawn(spark, 200_000, sparse))) {
      Result result =
          Problem.minimize(
                  table.sum((x, rows) -> rows.matMul(x).pow(4).sum().neg()),
                  Manifolds.stiefel(table.width(), table.width()))
              .solve(manager, Examples.reporting(Solvers.trustRegion()));
      boolean converged = result.status() == Status.CONVERGED;
      if (args.length > 0) {
        Examples.conclude(converged, "%s%n%s", result, result.point().toDebugString(true));
        return;
      }
      Tensor x = Tensor.of(result.point());
      double worst = x.constant(cosines, WIDTH, WIDTH).matMul(x).abs().max(1).min().toDouble();
      Examples.conclude(
          converged && worst > 0.99,
          "%s, in %.1f s; every atom is found, with a cosine of at least %.5f",
          result,
          result.seconds(),
          worst);
    }
  }

  private static double cosine(int frequency, int position) {
    return Math.sqrt(2.0 / WIDTH)
        * Math.cos(Math.PI / WIDTH * (frequency + 0.5) * (position + 0.5));
  }
}
