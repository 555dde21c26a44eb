package dev.solvent.spark.examples;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.spark.SparkRows;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;

/** Principal components: the subspace X that maximises the variance of the rows' images RX. */
public final class Pca {
  private static final int ROWS = 200_000;
  private static final int WIDTH = 100;
  private static final int RANK = 5;

  private Pca() {}

  /**
   * Takes {@code [FILE RANK]}. With neither, it makes up rows and checks its answer on the driver.
   */
  public static void main(String[] args) throws IOException {
    try (SparkSession spark = Examples.session("PCA");
        NDManager manager = NDManager.newBaseManager()) {
      if (args.length == 2) {
        Result result =
            solve(SparkRows.of(Examples.read(spark, args[0])), Integer.parseInt(args[1]), manager);
        Examples.conclude(
            result.status() == Status.CONVERGED,
            "%s%n%s",
            result,
            result.point().toDebugString(true));
        return;
      }
      Examples.Draw draw =
          random -> {
            double shared = random.nextGaussian();
            return IntStream.range(0, WIDTH)
                .mapToDouble(
                    i -> 3 + shared * Math.sin(i) + random.nextGaussian() * (1 + 20.0 / (i + 5)))
                .toArray();
          };
      Result result = solve(SparkRows.of(Examples.drawn(spark, ROWS, draw)), RANK, manager);

      double[] all =
          IntStream.range(0, ROWS)
              .boxed()
              .flatMapToDouble(index -> Arrays.stream(draw.row(new SplittableRandom(index))))
              .toArray();
      Tensor rows = Tensor.of(manager.create(all, new Shape(ROWS, WIDTH)));
      Tensor centred = rows.sub(rows.mean(0));
      Tensor leading =
          LinearAlgebra.eigh(centred.transpose().matMul(centred)).vectors().slice(1, -RANK, WIDTH);
      Tensor x = Tensor.of(result.point());
      double distance = x.sub(leading.matMul(leading.transpose().matMul(x))).norm().toDouble();
      Examples.conclude(
          result.status() == Status.CONVERGED && distance < 1e-6,
          "%s, in %.1f s; %.1e from the eigenvectors found on one machine",
          result,
          result.seconds(),
          distance);
    }
  }

  private static Result solve(SparkRows table, int rank, NDManager manager) {
    // The gradient of a linear sum is the sum of the rows.
    Objective total = table.sum((v, rows) -> rows.matMul(v).sum());
    Tensor mean =
        Tensor.of(
                Autodiff.gradient(total, manager.zeros(new Shape(table.width()), DataType.FLOAT64)))
            .div((double) table.count());
    Objective squares = table.sum((x, rows) -> rows.matMul(x).square().sum());
    return Problem.minimize(
            x -> mean.matMul(x).square().sum().sub(squares.apply(x).div((double) table.count())),
            Manifolds.grassmann(table.width(), rank))
        .solve(manager, Examples.reporting(Solvers.lbfgs()));
  }
}
