package dev.solvent.training.internal;

import ai.djl.Device;
import ai.djl.engine.Engine;
import dev.solvent.autodiff.internal.Devices;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a user asked for.
 *
 * @param options those that were given, by their names on the command line. The others take their
 *     default, or what a resumed run was started with.
 */
public record TrainingRequest(
    Map<String, ?> options, @Nullable String deviceName, @Nullable Path out, boolean resume) {
  /** The options in one spelling, as a checkpoint holds them. */
  Map<String, String> given() {
    Map<String, String> texts = new LinkedHashMap<>();
    options.forEach(
        (name, value) ->
            texts.put(
                name,
                value instanceof Path path
                    ? path.toAbsolutePath().normalize().toString()
                    : value instanceof String word
                        ? word.toLowerCase(Locale.ROOT)
                        : value.toString()));
    return texts;
  }

  Device device() {
    if (deviceName == null) {
      return Engine.getInstance().defaultDevice();
    }
    boolean gpu = Names.oneOf(List.of("cpu", "gpu"), "device", deviceName).equals("gpu");
    return gpu ? Devices.gpu() : Device.cpu();
  }
}
