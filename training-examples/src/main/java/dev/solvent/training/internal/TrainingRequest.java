package dev.solvent.training.internal;

import ai.djl.Device;
import ai.djl.engine.Engine;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What a user asked for. Null stands for the default, or for what a resumed run was started with.
 */
public final class TrainingRequest {
  public @Nullable String model;
  public @Nullable String dataset;
  public @Nullable Path data;
  public @Nullable String constrain;
  public @Nullable String optimizer;
  public @Nullable Double rate;
  public @Nullable Double decay;
  public @Nullable Double penalty;
  public @Nullable Integer epochs;
  public @Nullable Long steps;
  public @Nullable Integer batch;
  public @Nullable Long seed;
  public @Nullable String device;
  public @Nullable Path out;
  public boolean resume;

  /** The options that were given, by their names on the command line. */
  Map<String, String> given() {
    Map<String, String> options = new LinkedHashMap<>();
    BiConsumer<String, @Nullable Object> put =
        (name, value) -> {
          if (value != null) {
            options.put(
                name,
                value instanceof String word ? word.toLowerCase(Locale.ROOT) : value.toString());
          }
        };
    put.accept("model", model);
    put.accept("dataset", dataset);
    put.accept("data", data == null ? null : data.toAbsolutePath().normalize());
    put.accept("constrain", constrain);
    put.accept("optimizer", optimizer);
    put.accept("lr", rate);
    put.accept("decay", decay);
    put.accept("penalty", penalty);
    put.accept("epochs", epochs);
    put.accept("steps", steps);
    put.accept("batch", batch);
    put.accept("seed", seed);
    return options;
  }

  Device device() {
    if (device == null) {
      return Engine.getInstance().defaultDevice();
    }
    boolean gpu = Names.oneOf(List.of("cpu", "gpu"), "device", device).equals("gpu");
    if (gpu && Engine.getInstance().getGpuCount() == 0) {
      throw new IllegalArgumentException(
          "No GPU can be used. That needs an NVIDIA driver and a build with the cuda profile; otherwise use --device cpu.");
    }
    return gpu ? Device.gpu() : Device.cpu();
  }
}
