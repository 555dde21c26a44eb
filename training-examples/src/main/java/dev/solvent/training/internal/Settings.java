package dev.solvent.training.internal;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.datasets.ImageData;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.MixedPrecision;
import dev.solvent.training.LayerChoice;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.stream.Stream;

/** A run's settings, checked and with every default filled in. */
final class Settings {
  private static final int DEFAULT_EPOCHS = 15;
  private static final List<String> MAY_CHANGE = List.of("data", "epochs", "steps");

  final Architecture model;
  final DataSource dataset;
  final LayerChoice layers;
  final OptimizerChoice optimizer;
  final double rate;
  final double decay;
  final Schedule schedule;
  final boolean pullBack;
  final boolean bfloat16;
  final int batch;
  final long seed;
  private final Map<String, String> options;

  Settings(Map<String, String> given) {
    options = new LinkedHashMap<>(given);
    model = Names.parse(Architecture.class, "model", text("model", "lenet"));
    model.defaults().forEach(options::putIfAbsent);
    String constrain =
        Names.oneOf(
            List.of("dense", "conv", "all", "none"),
            "--constrain value",
            text("constrain", "dense"));
    if (model == Architecture.LIPSCHITZ && !constrain.equals("all")) {
      throw new IllegalArgumentException(
          "--model lipschitz constrains every layer, so --constrain must be all, not " + constrain);
    }
    optimizer = Names.parse(OptimizerChoice.class, "optimizer", text("optimizer", "adam"));
    rate =
        number(
            "lr",
            optimizer.defaultRate(model),
            x -> x > 0 && x <= Float.MAX_VALUE,
            "above 0, and finite");
    schedule = Names.parse(Schedule.class, "schedule", text("schedule", "epoch"));
    requireFor("decay", schedule == Schedule.EPOCH, "--schedule epoch");
    decay =
        schedule == Schedule.EPOCH
            ? number("decay", model.decay, x -> x > 0 && x <= 1, "above 0 and at most 1")
            : 1;
    pullBack =
        Names.oneOf(List.of("dissolve", "pull-back"), "method", text("method", "dissolve"))
            .equals("pull-back");
    requireFor("period", pullBack, "--method pull-back");
    bfloat16 =
        Names.oneOf(List.of("float32", "bf16"), "precision", text("precision", "float32"))
            .equals("bf16");
    double penalty =
        number("penalty", 0.01, x -> x >= 0 && Double.isFinite(x), "0 or more, and finite");
    layers =
        new LayerChoice(
            constrain.equals("dense") || constrain.equals("all"),
            constrain.equals("conv") || constrain.equals("all"),
            penalty);
    batch = (int) number("batch", model.batch, x -> x >= 1, "at least 1");
    seed = Long.parseLong(text("seed", "0"));
    if (!options.containsKey("steps")) {
      text("epochs", DEFAULT_EPOCHS);
    }
    Stream.of("epochs", "steps", "period", "size")
        .filter(options::containsKey)
        .forEach(name -> number(name, 1, x -> x >= 1, "at least 1"));
    String folder = options.get("data");
    dataset =
        new DataSource(
            text("dataset", FashionSample.ID),
            folder == null ? null : Path.of(folder),
            Integer.parseInt(options.getOrDefault("size", "0")),
            seed);
    requireFor("size", dataset.isOwn(), "--dataset folder");
  }

  /** The settings of a saved run. Only its length and the place of its data may be given anew. */
  static Settings resumed(Map<String, String> recorded, Map<String, String> given) {
    // An option that is newer than the run has its default, which is what the run did.
    Map<String, String> saved = new Settings(recorded).options;
    Map<String, String> merged = new LinkedHashMap<>(saved);
    if (given.containsKey("epochs") || given.containsKey("steps")) {
      merged.remove("epochs");
      merged.remove("steps");
    }
    given.forEach(
        (name, value) -> {
          if (!MAY_CHANGE.contains(name) && !value.equals(saved.get(name))) {
            throw new IllegalArgumentException(
                "The run was started "
                    + (saved.containsKey(name)
                        ? "with --" + name + " " + saved.get(name)
                        : "without --" + name)
                    + ", and cannot be resumed with "
                    + value);
          }
          merged.put(name, value);
        });
    return new Settings(merged);
  }

  Map<String, String> options() {
    return Collections.unmodifiableMap(options);
  }

  long lastStep(int stepsPerEpoch) {
    long byEpochs =
        options.containsKey("epochs")
            ? Long.parseLong(options.get("epochs")) * stepsPerEpoch
            : Long.MAX_VALUE;
    return options.containsKey("steps")
        ? Math.min(byEpochs, Long.parseLong(options.get("steps")))
        : byEpochs;
  }

  Block buildNetwork(int classes) {
    Block network = model.build(classes, layers);
    return bfloat16 ? MixedPrecision.bfloat16(network) : network;
  }

  Loss buildLoss(Block network, ImageData data) {
    return Constraints.penalize(
        model == Architecture.LIPSCHITZ
            ? Certification.loss(data.normalization())
            : Loss.softmaxCrossEntropyLoss(),
        network);
  }

  Optimizer buildOptimizer(Block network, int stepsPerEpoch) {
    Optimizer plain =
        optimizer.build(step -> (float) schedule.rate(this, step - 1, stepsPerEpoch), network);
    if (!pullBack) {
      return plain;
    }
    return options.containsKey("period")
        ? Constraints.pullBack(plain, network, Integer.parseInt(options.get("period")))
        : Constraints.pullBack(plain, network);
  }

  ImageData loadData() throws IOException {
    ImageData data = dataset.load();
    Shape shape = data.train().shape();
    if (Math.min(shape.get(1), shape.get(2)) < model.smallestSide) {
      throw new IOException(
          "The images have shape "
              + shape
              + ", and "
              + Names.of(model)
              + " needs sides of at least "
              + model.smallestSide);
    }
    return data;
  }

  private void requireFor(String name, boolean applies, String other) {
    if (options.containsKey(name) && !applies) {
      throw new IllegalArgumentException("--" + name + " goes with " + other);
    }
  }

  private String text(String name, Object fallback) {
    return options.computeIfAbsent(name, unused -> fallback.toString());
  }

  private double number(String name, Number fallback, DoublePredicate allowed, String range) {
    String text = text(name, fallback);
    double value = Double.parseDouble(text);
    if (!allowed.test(value)) {
      throw new IllegalArgumentException("--" + name + " must be " + range + ", not " + text);
    }
    return value;
  }
}
