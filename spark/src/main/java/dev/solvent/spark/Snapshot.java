package dev.solvent.spark;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;

/**
 * A network's weights and its optimizer's state, by name, with the examples that led to them and
 * their mean loss. As all of it travels, a task holds nothing that its failure could lose.
 */
@DefaultSerializer(JavaSerializer.class)
record Snapshot(Map<String, float[]> arrays, Map<String, Long> counts, long examples, double loss)
    implements Serializable {
  /** The mean, weighted by examples. In flat space that needs no geometry. */
  Snapshot average(Snapshot other) {
    double total = (double) (examples + other.examples);
    DoubleBinaryOperator mean =
        (own, theirs) -> (own * (double) examples + theirs * (double) other.examples) / total;
    Map<String, float[]> means = new HashMap<>();
    arrays.forEach(
        (name, own) -> {
          float[] theirs = requireNonNull(other.arrays.get(name), name);
          float[] mixed = new float[own.length];
          for (int i = 0; i < own.length; i++) {
            mixed[i] = (float) mean.applyAsDouble(own[i], theirs[i]);
          }
          means.put(name, mixed);
        });
    Map<String, Long> most = new HashMap<>(counts);
    other.counts.forEach((name, count) -> most.merge(name, count, Math::max));
    return new Snapshot(
        means, most, examples + other.examples, mean.applyAsDouble(loss, other.loss));
  }

  boolean isFinite() {
    return Double.isFinite(loss)
        && arrays.values().stream()
            .allMatch(
                array -> IntStream.range(0, array.length).allMatch(i -> Float.isFinite(array[i])));
  }
}
