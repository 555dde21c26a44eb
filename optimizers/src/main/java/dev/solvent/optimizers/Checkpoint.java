package dev.solvent.optimizers;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.optimizers.CheckpointFile.Entry;
import dev.solvent.optimizers.internal.Resumable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A saved moment of training: every parameter of any DJL block, the buffers of TorchScript modules,
 * the optimizer's state, the step, and settings of your choice. Files are versioned, checksummed
 * and written atomically.
 *
 * <p>DJL cannot save its random state. To make a resumed run repeat exactly, seed the engine from
 * the step before each step.
 */
public final class Checkpoint {
  private final CheckpointFile file;

  private Checkpoint(CheckpointFile file) {
    this.file = file;
  }

  /** Writes a checkpoint, replacing any file at the path once the new one is whole. */
  public static void save(
      Path path, Block network, Optimizer optimizer, long step, Map<String, String> settings)
      throws IOException {
    Map<String, Parameter> parameters = parametersOf(network);
    Resumable resumable =
        Resumable.of(
            requireNonNull(
                optimizer, "A checkpoint needs the optimizer; Model.save saves a network alone"));
    Map<String, Long> counts = new LinkedHashMap<>();
    List<Entry> state = new ArrayList<>();
    List<NDArray> arrays =
        new ArrayList<>(parameters.values().stream().map(Parameter::getArray).toList());
    resumable.save(
        parameters,
        counts::put,
        (name, array) -> {
          state.add(Entry.of(name, array));
          arrays.add(array);
        });
    Map<String, byte[]> buffers = TorchModules.buffersOf(network);
    buffers.forEach(
        (name, bytes) -> state.add(new Entry(name, DataType.UINT8, List.of((long) bytes.length))));
    CheckpointFile.write(
        path,
        new CheckpointFile.Header(
            step,
            new TreeMap<>(settings),
            metadataOf(network),
            resumable.kind(),
            counts,
            entriesOf(parameters),
            state),
        arrays,
        buffers.values());
  }

  /**
   * Opens a checkpoint and checks all of it.
   *
   * @throws IOException if it is missing, damaged or of a newer format
   */
  public static Checkpoint read(Path path) throws IOException {
    return new Checkpoint(new CheckpointFile(path));
  }

  /** Returns the step that it was saved at. */
  public long step() {
    return file.header.step();
  }

  /** Returns the settings that it was saved with. */
  public Map<String, String> settings() {
    return Collections.unmodifiableMap(file.header.settings());
  }

  /**
   * Overwrites the parameters of an initialized network, in place. Frozen ones stay frozen.
   *
   * @throws IllegalArgumentException naming the first parameter that differs, with nothing changed
   */
  public void restore(Block network) throws IOException {
    Map<String, Parameter> parameters = parametersOf(network);
    requireSameNetwork(entriesOf(parameters), metadataOf(network));
    try (FileChannel channel = file.open()) {
      TorchModules.restoreBuffers(network, file.bytesUnder(channel, TorchModules.BUFFERS));
      for (Entry entry : file.header.parameters()) {
        file.fill(channel, entry, requireNonNull(parameters.get(entry.name())).getArray());
      }
    }
  }

  /** Restores the network, and the state of an optimizer of the same kind as the saved one. */
  public void restore(Block network, Optimizer optimizer) throws IOException {
    Resumable resumable = Resumable.of(optimizer);
    if (!resumable.kind().equals(file.header.optimizer())) {
      throw new IllegalArgumentException(
          file.path
              + " holds the state of "
              + file.header.optimizer()
              + ", not of "
              + resumable.kind());
    }
    restore(network);
    try (FileChannel channel = file.open()) {
      resumable.restore(
          parametersOf(network),
          file.header.counts(),
          (name, array) -> {
            try {
              file.fill(channel, Entry.of(name, array), array);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  private void requireSameNetwork(List<Entry> here, Map<String, String> metadata) {
    List<Entry> saved = file.header.parameters();
    for (int i = 0; i < Math.max(here.size(), saved.size()); i++) {
      requireSame(i < saved.size() ? saved.get(i) : null, i < here.size() ? here.get(i) : null, "");
    }
    for (String key :
        Stream.concat(file.header.blocks().keySet().stream(), metadata.keySet().stream())
            .toList()) {
      requireSame(file.header.blocks().get(key), metadata.get(key), " for " + key);
    }
  }

  private void requireSame(@Nullable Object saved, @Nullable Object here, String subject) {
    if (!Objects.equals(saved, here)) {
      throw new IllegalArgumentException(
          file.path
              + " has "
              + Objects.toString(saved, "nothing")
              + subject
              + " where the network has "
              + Objects.toString(here, "nothing"));
    }
  }

  /** By name, since ids hold the time of creation; a shared parameter goes by its first name. */
  private static Map<String, Parameter> parametersOf(Block network) {
    Map<String, Parameter> named = new LinkedHashMap<>();
    Set<Parameter> seen = new HashSet<>();
    for (Pair<String, Parameter> each : network.getParameters()) {
      if (!each.getValue().isInitialized()) {
        throw new IllegalStateException(
            each.getKey() + " is not initialized; call Trainer.initialize first");
      }
      if (seen.add(each.getValue()) && named.put(each.getKey(), each.getValue()) != null) {
        throw new IllegalArgumentException("Two parameters are both named " + each.getKey());
      }
    }
    return named;
  }

  private static List<Entry> entriesOf(Map<String, Parameter> parameters) {
    return parameters.entrySet().stream()
        .map(each -> Entry.of(each.getKey(), each.getValue().getArray()))
        .toList();
  }

  /** What the blocks say of themselves, which for a constrained one is its manifolds. */
  private static Map<String, String> metadataOf(Block block) {
    Map<String, String> metadata = new LinkedHashMap<>(block.getCustomMetadata());
    for (Pair<String, Block> child : block.getChildren()) {
      metadataOf(child.getValue())
          .forEach((key, value) -> metadata.put(child.getKey() + "_" + key, value));
    }
    return metadata;
  }
}
