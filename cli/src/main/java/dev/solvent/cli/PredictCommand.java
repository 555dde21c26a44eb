package dev.solvent.cli;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.solvent.training.TrainedNetwork;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code solvent predict}. */
@Command(
    name = "predict",
    description = "Classify pictures with a trained network.",
    footer = {"", "Example:", "  solvent predict runs/lenet shoe.png coat.jpg"})
final class PredictCommand implements Callable<Integer> {
  private static final int SHOWN = 3;

  @Parameters(
      index = "0",
      paramLabel = "RUN_DIR",
      description = "The --out folder of a finished run.")
  Path run = Path.of("");

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "IMAGE",
      description = "PNG or JPEG files of any size, colour or grey.")
  List<Path> pictures = new ArrayList<>();

  @Mixin Output output = new Output();

  @Override
  public Integer call() throws IOException {
    JsonArray predictions = new JsonArray();
    StringJoiner text = new StringJoiner("\n");
    try (TrainedNetwork network = TrainedNetwork.load(run)) {
      for (Path picture : pictures) {
        List<TrainedNetwork.Guess> guesses = network.classify(picture);
        JsonObject best = Output.fieldsOf(guesses.get(0));
        best.addProperty("file", picture.toString());
        OptionalDouble radius = network.radius(picture);
        radius.ifPresent(value -> best.addProperty("radius", value));
        String certificate =
            radius.isEmpty()
                ? ""
                : String.format(
                    Locale.ROOT, "; certified to a radius of %.3g", radius.getAsDouble());
        predictions.add(best);
        text.add(
            guesses.stream()
                .limit(SHOWN)
                .map(
                    guess ->
                        String.format(
                            Locale.ROOT, "%s %.1f%%", guess.label(), 100 * guess.probability()))
                .collect(Collectors.joining(", ", picture + ": ", certificate)));
      }
    }
    JsonObject fields = new JsonObject();
    fields.add("predictions", predictions);
    output.print(fields, text.toString());
    return Main.DONE;
  }
}
