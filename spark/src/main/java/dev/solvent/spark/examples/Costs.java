package dev.solvent.spark.examples;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.spark.SparkRows;
import java.io.IOException;
import java.util.Locale;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.DoubleStream;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;

/** Measures a gradient of PCA's objective on the cluster, beside the same on the driver alone. */
public final class Costs extends SparkListener {
  private static final int REPEATS = 30;

  private final LongAdder resultBytes = new LongAdder();
  private final LongAdder tasks = new LongAdder();

  private Costs() {}

  /** Prints a line for each size. */
  public static void main(String[] args) throws IOException, TimeoutException {
    try (SparkSession spark = Examples.session("Costs")) {
      System.out.println(
          "rows x width, rank: median ms on the cluster, and on the driver; bytes of the point, and from a task");
      // The first size is there twice, to warm up.
      for (int[] size :
          new int[][] {
            {100, 100, 10},
            {100, 100, 10},
            {100, 2000, 100},
            {30_000, 100, 10},
            {300_000, 100, 10},
            {1_000_000, 100, 10},
            {20_000, 2000, 100}
          }) {
        new Costs().measure(spark, size[0], size[1], size[2]);
      }
    }
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd end) {
    resultBytes.add(end.taskMetrics().resultSize());
    tasks.increment();
  }

  private void measure(SparkSession spark, int count, int width, int rank) throws TimeoutException {
    SparkRows.Term term = (x, rows) -> rows.matMul(x).square().sum();
    try (NDManager manager = NDManager.newBaseManager();
        SparkRows table =
            SparkRows.of(Examples.drawn(spark, count, random -> random.doubles(width).toArray()))) {
      NDArray x = Manifolds.stiefel(width, rank).randomPoint(manager, DataType.FLOAT64, 0);
      spark.sparkContext().listenerBus().waitUntilEmpty();
      spark.sparkContext().addSparkListener(this);
      double cluster = millis(table.sum(term), x);
      spark.sparkContext().listenerBus().waitUntilEmpty();
      spark.sparkContext().removeSparkListener(this);
      Tensor all =
          Tensor.of(manager.randomUniform(0, 1, new Shape(count, width), DataType.FLOAT64));
      System.out.printf(
          Locale.ROOT,
          "%d x %d, %d: %.1f, %.1f; %d, %d%n",
          count,
          width,
          rank,
          cluster,
          millis(point -> term.apply(point, all), x),
          Double.BYTES * x.size(),
          resultBytes.sum() / tasks.sum());
    }
  }

  private static double millis(Objective objective, NDArray x) {
    return DoubleStream.generate(
            () -> {
              long began = System.nanoTime();
              Autodiff.gradient(objective, x).close();
              return (System.nanoTime() - began) / 1e6;
            })
        .limit(REPEATS)
        .sorted()
        .toArray()[REPEATS / 2];
  }
}
