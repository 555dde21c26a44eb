package dev.solvent.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** One worker's examples, in float32: each is an input followed by its labels. */
@SuppressWarnings("ArrayRecordComponent")
@DefaultSerializer(JavaSerializer.class)
record Shard(int index, float[][] examples) implements Serializable {
  /**
   * Deals the rows out by a hash of their content. That mixes a table that is sorted by class, and
   * gives a lost shard back exactly, in whatever order its rows arrive.
   */
  static JavaRDD<Shard> deal(JavaRDD<double[]> rows, int workers) {
    return rows.mapToPair(row -> new Tuple2<>(hash(row), narrowed(row)))
        .repartitionAndSortWithinPartitions(new HashPartitioner(workers))
        .mapPartitionsToPair(Shard::withRepeatsApart)
        .repartitionAndSortWithinPartitions(new HashPartitioner(workers))
        .values()
        .mapPartitionsWithIndex(
            (index, own) -> {
              List<float[]> examples = new ArrayList<>();
              own.forEachRemaining(examples::add);
              return List.of(new Shard(index, examples.toArray(float[][]::new))).iterator();
            },
            true);
  }

  /** The same for any order of the same rows. */
  long fingerprint() {
    return Arrays.stream(examples)
        .mapToLong(row -> new SplittableRandom(Arrays.hashCode(row)).nextLong())
        .sum();
  }

  /**
   * Some of an epoch's batches. Shards spread theirs over the same steps, so their sizes differ a
   * little. A small shard skips steps instead of taking single rows, which batch norm refuses.
   */
  List<List<float[]>> batches(long epochSeed, int perEpoch, int batchSize, int from, int to) {
    List<float[]> order = new ArrayList<>(Arrays.asList(examples));
    Collections.shuffle(order, new Random(epochSeed + index));
    long count = Math.max(1, Math.min(perEpoch, order.size() / Math.min(2, batchSize)));
    IntUnaryOperator start =
        step ->
            (int) (((step * count + perEpoch - 1) / perEpoch * order.size() + count - 1) / count);
    return IntStream.range(from, to)
        .mapToObj(batch -> order.subList(start.applyAsInt(batch), start.applyAsInt(batch + 1)))
        .filter(batch -> !batch.isEmpty())
        .toList();
  }

  /**
   * Equal rows, which sorting has brought together, get keys of their own, or one worker would have
   * them all.
   */
  private static Iterator<Tuple2<Long, float[]>> withRepeatsApart(
      Iterator<Tuple2<Long, float[]>> sorted) {
    return new Iterator<>() {
      private long previous;
      private SplittableRandom keys = new SplittableRandom(0);

      @Override
      public boolean hasNext() {
        return sorted.hasNext();
      }

      @Override
      public Tuple2<Long, float[]> next() {
        Tuple2<Long, float[]> row = sorted.next();
        if (row._1() != previous) {
          previous = row._1();
          keys = new SplittableRandom(previous);
        }
        return new Tuple2<>(keys.nextLong(), row._2());
      }
    };
  }

  private static long hash(double[] row) {
    long hash = 0;
    for (double value : row) {
      hash = Long.rotateLeft(hash ^ Double.doubleToLongBits(value), 23) * 0x9e3779b97f4a7c15L;
    }
    return new SplittableRandom(hash).nextLong();
  }

  private static float[] narrowed(double[] row) {
    float[] narrow = new float[row.length];
    for (int i = 0; i < row.length; i++) {
      narrow[i] = (float) row[i];
    }
    return narrow;
  }
}
