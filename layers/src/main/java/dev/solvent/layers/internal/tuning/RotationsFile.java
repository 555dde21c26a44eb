package dev.solvent.layers.internal.tuning;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.optimizers.internal.files.Envelope;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What tuning has changed, apart from the pretrained network.
 *
 * <p>Version 1 holds the word SOLVROTA, the version, the base's SHA-256 sum, three tables, and a
 * CRC-32C of all that. A table is a count, then a name, a length and bytes for each entry. They
 * hold the rotations, DJL's batch-norm statistics, and the buffers of TorchScript modules. Counts
 * and names are as {@link DataOutputStream} writes them, and arrays are little-endian, in their
 * weights' type.
 */
public final class RotationsFile {
  private static final Envelope ENVELOPE = new Envelope("SOLVROTA", 1, "a file of rotations");

  private RotationsFile() {}

  /** Writes the file atomically. */
  public static void write(Tuning tuning, Path path) throws IOException {
    tuning.weights.forEach(RotatedWeight::requireUntouched);
    Map<String, byte[]> rotations = new LinkedHashMap<>();
    tuning.weights.forEach(
        weight -> rotations.put(weight.name, weight.rotation.parameter.getArray().toByteArray()));
    Map<String, byte[]> statistics = new LinkedHashMap<>();
    for (Pair<String, Parameter> named : tuning.network.getParameters()) {
      if (Tuning.isStatistic(named.getValue())) {
        statistics.put(named.getKey(), named.getValue().getArray().toByteArray());
      }
    }
    Map<String, byte[]> buffers = TorchModules.buffersOf(tuning.network);
    ENVELOPE.write(
        path,
        out -> {
          out.writeUTF(tuning.base);
          for (Map<String, byte[]> table : List.of(rotations, statistics, buffers)) {
            out.writeInt(table.size());
            for (Map.Entry<String, byte[]> entry : table.entrySet()) {
              out.writeUTF(entry.getKey());
              out.writeInt(entry.getValue().length);
              out.write(entry.getValue());
            }
          }
        });
  }

  /** Tunes a pretrained network as the file says. If the file is refused, nothing has changed. */
  public static Tuning read(Block network, Path path) throws IOException {
    ENVELOPE.verify(path);
    String base;
    Map<String, byte[]> rotations;
    Map<String, byte[]> statistics;
    Map<String, byte[]> buffers;
    try (DataInputStream in = ENVELOPE.openBody(path)) {
      base = in.readUTF();
      rotations = table(in);
      statistics = table(in);
      buffers = table(in);
    }
    if (!base.equals(Tuning.fingerprint(network))) {
      throw new IllegalArgumentException(
          path
              + " holds rotations for another base model. This network has other weights or names, or has been tuned already.");
    }
    ParameterList parameters = network.getParameters();
    Map<String, Integer> blockSizes = new LinkedHashMap<>();
    rotations.forEach(
        (name, bytes) -> {
          Parameter weight = parameters.get(name);
          long column =
              RotatedWeight.columnsOf(weight) * weight.getArray().getDataType().getNumOfBytes();
          blockSizes.put(name, (int) (bytes.length / column));
        });
    Tuning tuning = new Tuning(network, blockSizes, base);
    TorchModules.restoreBuffers(network, buffers);
    statistics.forEach((name, bytes) -> fill(parameters.get(name).getArray(), bytes));
    for (RotatedWeight weight : tuning.weights) {
      fill(weight.rotation.parameter.getArray(), requireNonNull(rotations.get(weight.name)));
      weight.write();
    }
    return tuning;
  }

  private static Map<String, byte[]> table(DataInputStream in) throws IOException {
    Map<String, byte[]> table = new LinkedHashMap<>();
    for (int left = in.readInt(); left > 0; left--) {
      table.put(in.readUTF(), in.readNBytes(in.readInt()));
    }
    return table;
  }

  private static void fill(NDArray target, byte[] bytes) {
    try (NDManager scratch = target.getManager().newSubManager()) {
      ByteBuffer buffer = scratch.allocateDirect(bytes.length).put(bytes).flip();
      NativeArrays.assign(target, scratch.create(buffer, target.getShape(), target.getDataType()));
    }
  }
}
