package dev.solvent.spark.examples;

import dev.solvent.autodiff.internal.Offline;
import dev.solvent.solvers.Solver;
import java.io.Serializable;
import java.util.Locale;
import java.util.SplittableRandom;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;

/** What the examples share: the session, their rows, and reporting. */
final class Examples {
  private Examples() {}

  /** Draws one row. */
  interface Draw extends Serializable {
    double[] row(SplittableRandom random);
  }

  static SparkSession session(String name) {
    Offline.enable();
    return SparkSession.builder().appName(name).getOrCreate();
  }

  /** Rows that are made on the executors, the same ones on any cluster. */
  static JavaRDD<double[]> drawn(SparkSession spark, long count, Draw draw) {
    return spark.range(count).javaRDD().map(index -> draw.row(new SplittableRandom(index)));
  }

  /** Parquet, or CSV with a header. */
  static Dataset<?> read(SparkSession spark, String path) {
    return path.endsWith(".csv")
        ? spark.read().option("header", true).option("inferSchema", true).csv(path)
        : spark.read().parquet(path);
  }

  static Solver reporting(Solver solver) {
    return solver.withListener(
        at ->
            System.err.printf(
                Locale.ROOT, "Progress: iteration %d, value %.10g%n", at.index(), at.value()));
  }

  /** Prints a line, and ends the program with status 1 if what it says is a failure. */
  static void conclude(boolean success, String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
    if (!success) {
      System.exit(1);
    }
  }
}
