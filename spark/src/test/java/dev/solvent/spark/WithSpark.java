package dev.solvent.spark;

import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** Gives tests one local Spark, on loopback, in which a task may fail once. */
abstract class WithSpark extends WithManager {
  static final SparkSession SPARK =
      SparkSession.builder()
          .master("local[2,2]")
          .config("spark.ui.enabled", false)
          .config("spark.driver.host", "127.0.0.1")
          .config("spark.driver.bindAddress", "127.0.0.1")
          .config("spark.sql.warehouse.dir", "target/warehouse")
          .getOrCreate();
  static final JavaSparkContext CONTEXT = JavaSparkContext.fromSparkContext(SPARK.sparkContext());

  private static final AtomicInteger FAILURES = new AtomicInteger();

  /** The rows, cut into partitions of the given sizes. */
  static JavaRDD<double[]> partitioned(List<double[]> rows, int... sizes) {
    List<List<double[]>> parts = new ArrayList<>();
    int start = 0;
    for (int size : sizes) {
      parts.add(new ArrayList<>(rows.subList(start, start + size)));
      start += size;
    }
    return CONTEXT.parallelize(parts, sizes.length).flatMap(List::iterator);
  }

  /** Fails the first attempt of every task. */
  static void failOnce() {
    if (TaskContext.get() != null && TaskContext.get().attemptNumber() == 0) {
      FAILURES.incrementAndGet();
      throw new IllegalStateException("a planted failure");
    }
  }

  static int takeFailures() {
    return FAILURES.getAndSet(0);
  }
}
