package dev.solvent.cli;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import dev.solvent.training.internal.TrainingRequest;
import dev.solvent.training.internal.TrainingRun;
import dev.solvent.training.internal.TrainingStoppedException;
import dev.solvent.training.internal.TrainingSummary;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code solvent train}. */
@Command(
    name = "train",
    description = "Train a network with orthogonal weights, and export it.",
    footer = {
      "",
      "Examples:",
      "  solvent train",
      "  solvent train --dataset fashion-mnist --epochs 3 --schedule linear --method pull-back",
      "  solvent train --model vgg19 --dataset cifar10 --optimizer sgd --epochs 300 --out runs/vgg",
      "  solvent train --dataset folder --data pictures --out runs/mine",
      "  solvent train --resume --out runs/vgg"
    })
final class TrainCommand implements Callable<Integer> {
  @Option(
      names = "--model",
      paramLabel = "NAME",
      description =
          "lenet (default), vgg19, densenet121, or lipschitz, whose predictions are certified. The defaults of lipschitz are --constrain all --method pull-back --optimizer muon --schedule linear.")
  @Nullable String model;

  @Option(
      names = "--dataset",
      paramLabel = "NAME",
      description =
          "fashion-sample (built in, default), fashion-mnist, cifar10, cifar100, or emnist- and one of balanced, byclass, bymerge, digits, letters, mnist. For your own pictures or IDX files in --data: folder, or any other name.")
  @Nullable String dataset;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description =
          "The dataset's folder. Default: where data fetch puts it. Your own has CLASS/*.png, or train/CLASS/*.png with test or val.")
  @Nullable Path data;

  @Option(
      names = "--size",
      paramLabel = "N",
      description =
          "Scale your own pictures to N x N. Default: 32, or their common size if it is from 16 to 64.")
  @Nullable Integer size;

  @Option(
      names = "--constrain",
      paramLabel = "LAYERS",
      description =
          "dense (the first dense layer, default), conv (every convolution), all (both) or none.")
  @Nullable String constrain;

  @Option(
      names = "--method",
      paramLabel = "NAME",
      description =
          "How the constraint is kept: dissolve (default), or pull-back, which is faster.")
  @Nullable String method;

  @Option(
      names = "--period",
      paramLabel = "N",
      description = "Pull back every N steps; 1 is feasible at every step. Default: it adapts.")
  @Nullable Integer period;

  @Option(
      names = "--precision",
      paramLabel = "NAME",
      description = "float32 (default), or bf16 for convolutions and products in bfloat16.")
  @Nullable String precision;

  @Option(
      names = "--optimizer",
      paramLabel = "NAME",
      description =
          "adam (default), sgd, adamw, radam, adamod, diffgrad, yogi, ranger, lookahead or muon.")
  @Nullable String optimizer;

  @Option(
      names = "--lr",
      paramLabel = "X",
      description = "The learning rate. The default suits the optimizer and model.")
  @Nullable Double rate;

  @Option(
      names = "--schedule",
      paramLabel = "NAME",
      description =
          "epoch (default): the rate falls by --decay after each epoch. linear: it falls to 0 over the last 30%% of the steps.")
  @Nullable String schedule;

  @Option(
      names = "--decay",
      paramLabel = "X",
      description =
          "The rate's factor after each epoch. Default: 0.9 for lenet and lipschitz, else 0.99.")
  @Nullable Double decay;

  @Option(
      names = "--penalty",
      paramLabel = "X",
      description =
          "The factor of the squared constraint in the loss, when dissolving. Default: 0.01.")
  @Nullable Double penalty;

  @Option(
      names = "--epochs",
      paramLabel = "N",
      description = "Stop after N epochs in all. Default: 15, unless --steps is given.")
  @Nullable Integer epochs;

  @Option(names = "--steps", paramLabel = "N", description = "Stop after N steps in all.")
  @Nullable Long steps;

  @Option(
      names = "--batch",
      paramLabel = "N",
      description = "Images in a step. Default: 64 for lenet, 128 for lipschitz, else 256.")
  @Nullable Integer batch;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The same seed gives the same result. Default: 0.")
  @Nullable Long seed;

  @Option(
      names = "--device",
      paramLabel = "NAME",
      description = "cpu or gpu. Default: the GPU, if one can be used.")
  @Nullable String device;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Keep checkpoints, metrics, a report and the network there.")
  @Nullable Path out;

  @Option(names = "--resume", description = "Go on with the run in --out, with its settings.")
  boolean resume;

  @Mixin Output output = new Output();

  @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    try {
      TrainingSummary summary = TrainingRun.run(request());
      JsonObject fields = Output.fieldsOf(summary);
      fields.addProperty("status", "FINISHED");
      output.print(
          fields,
          summary.describe()
              + (out == null ? "" : "\nThe report is " + out.resolve("report.html")));
      return Main.DONE;
    } catch (TrainingStoppedException stopped) {
      System.err.println("solvent: " + stopped.getMessage());
      JsonObject fields = new JsonObject();
      fields.addProperty("status", stopped.status);
      fields.addProperty("steps", stopped.steps);
      output.print(fields, "");
      return Main.FAILED;
    }
  }

  private TrainingRequest request() {
    Map<String, Object> options = new LinkedHashMap<>();
    for (CommandLine.Model.OptionSpec option :
        requireNonNull(spec).commandLine().getParseResult().matchedOptions()) {
      options.put(option.longestName().substring("--".length()), option.getValue());
    }
    options.keySet().removeAll(List.of("device", "out", "resume", "json"));
    return new TrainingRequest(options, device, out, resume);
  }
}
