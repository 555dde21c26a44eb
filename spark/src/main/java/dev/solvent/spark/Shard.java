package dev.solvent.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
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
        .values()
        .mapPartitionsWithIndex(
            (index, own) -> {
              List<float[]> examples = new ArrayList<>();
              own.forEachRemaining(examples::add);
              return List.of(new Shard(index, examples.toArray(float[][]::new))).iterator();
            },
            true);
  }

  /** Some of an epoch's batches. All shards have as many, so their sizes may differ a little. */
  List<List<float[]>> batches(long epochSeed, int perEpoch, int from, int to) {
    List<float[]> order = new ArrayList<>(Arrays.asList(examples));
    Collections.shuffle(order, new Random(epochSeed + index));
    IntUnaryOperator start =
        batch -> (int) (((long) batch * order.size() + perEpoch - 1) / perEpoch);
    return IntStream.range(from, to)
        .mapToObj(batch -> order.subList(start.applyAsInt(batch), start.applyAsInt(batch + 1)))
        .filter(batch -> !batch.isEmpty())
        .toList();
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
