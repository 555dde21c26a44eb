package dev.solvent.spark;

import static java.util.Objects.requireNonNull;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import java.io.Serializable;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.storage.StorageLevel;

/**
 * A table of numbers, cached on the executors in packed blocks, to sum an objective over.
 *
 * <p>The sum is an ordinary {@link Objective} with first and second derivatives, so it works with
 * every solver and may be part of a larger function. Each evaluation is one Spark job.
 */
public final class SparkRows implements AutoCloseable {
  /** A block of this many numbers is still in the processor's cache when it is used again. */
  private static final int BLOCK_NUMBERS = 1 << 17;

  private static final int FEWEST_BLOCK_ROWS = 256;

  private final JavaRDD<double[]> blocks;
  private final int width;
  private final long count;

  /** What a block of rows adds to an objective. */
  @FunctionalInterface
  public interface Term extends Serializable {
    /** Returns the sum over the rows of a (rows, width) block, whose size it must not depend on. */
    Tensor apply(Tensor x, Tensor rows);
  }

  /** A {@link Term} of the parts of a point of a product manifold. */
  @FunctionalInterface
  public interface JointTerm extends Serializable {
    /** Returns the sum over the rows of a (rows, width) block. */
    Tensor apply(List<Tensor> parts, Tensor rows);
  }

  private SparkRows(Tables.Rows rows) {
    int columns = rows.width();
    width = columns;
    blocks =
        rows.values()
            .mapPartitions(source -> packed(source, columns))
            .persist(StorageLevel.MEMORY_AND_DISK());
    try {
      count =
          Jobs.run(() -> blocks.map(block -> (long) block.length / columns).fold(0L, Long::sum));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /**
   * Reads, checks and caches a table. A row's cells are joined in the order of the columns, which
   * may hold numbers, booleans, arrays of those, or ML vectors.
   *
   * @throws IllegalArgumentException naming the row and column of a null, NaN or ragged array
   */
  public static SparkRows of(Dataset<?> table) {
    return new SparkRows(Tables.of(table));
  }

  /**
   * Reads, checks and caches rows of one length.
   *
   * @throws IllegalArgumentException naming a row that is null, ragged or not finite
   */
  public static SparkRows of(JavaRDD<double[]> rows) {
    return new SparkRows(Tables.of(rows));
  }

  /** Returns the number of rows. */
  public long count() {
    return count;
  }

  /** Returns the count of numbers in a row. */
  public int width() {
    return width;
  }

  /**
   * Returns the sum of a term over all rows. The blocks have the type of the point.
   *
   * @throws IllegalArgumentException if the term cannot be serialised
   */
  public Objective sum(Term term) {
    requireNonNull(term, "term");
    Function<List<Tensor>, Tensor> sum =
        sumJointly((parts, rows) -> term.apply(parts.get(0), rows));
    return x -> sum.apply(List.of(x));
  }

  /** As {@link #sum}, for {@code Problem.minimizeJointly}. */
  public Function<List<Tensor>, Tensor> sumJointly(JointTerm term) {
    return new DistributedSum(
        blocks, new BlockSums(new Parcel<>("The function", term), width), new AtomicBoolean());
  }

  /** Frees the cached blocks. */
  @Override
  public void close() {
    if (!blocks.context().isStopped()) {
      blocks.unpersist(false);
    }
  }

  private static Iterator<double[]> packed(Iterator<double[]> rows, int width) {
    int capacity =
        width
            * Math.max(
                1,
                Math.min(
                    Math.max(FEWEST_BLOCK_ROWS, BLOCK_NUMBERS / width),
                    64 * BLOCK_NUMBERS / width));
    return Stream.generate(
            () -> {
              DoubleBuffer block = DoubleBuffer.allocate(capacity);
              while (block.hasRemaining() && rows.hasNext()) {
                block.put(rows.next());
              }
              return block.hasRemaining()
                  ? Arrays.copyOf(block.array(), block.position())
                  : block.array();
            })
        .takeWhile(block -> block.length > 0)
        .iterator();
  }
}
