package dev.solvent.benchmarks;

import com.google.gson.JsonObject;
import dev.solvent.training.examples.FineTuneText;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Certified training and fine-tuning, beside the same work written by hand in PyTorch: the peers'
 * lipschitz.py and finetune.py. Solvent's time is its mean step from a cold start, and theirs the
 * median.
 */
final class TrialBenchmarks {
  private static final String SOLVENT = "Solvent";
  private static final String TRIAL = "PyTorch";

  private TrialBenchmarks() {}

  static void certified() throws IOException, InterruptedException {
    JsonObject own =
        Commands.solvent(
                "train", "--model", "lipschitz", "--dataset", "fashion-mnist", "--epochs", "3")
            .get(0);
    compare(
        own,
        own.get("seconds").getAsDouble() / own.get("steps").getAsDouble(),
        "lipschitz.py",
        "--epochs",
        "1");
  }

  static void fineTuning() throws IOException, InterruptedException {
    String model = System.getenv("SOLVENT_ENCODER");
    String texts = System.getenv("SOLVENT_TEXTS");
    String jar = System.getenv("SOLVENT_ENCODER_JAR");
    if (model == null || texts == null || (Commands.hasPeers() && jar == null)) {
      Rounds.print(
          "  skipped: it needs SOLVENT_ENCODER and SOLVENT_TEXTS, and beside the peers SOLVENT_ENCODER_JAR");
      return;
    }
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    JsonObject own =
        Commands.run(
                new ProcessBuilder(
                    java,
                    "-cp",
                    System.getProperty("java.class.path"),
                    FineTuneText.class.getName(),
                    model,
                    texts))
            .get(0);
    compare(
        own,
        own.get("msPerStep").getAsDouble() / 1e3,
        "finetune.py",
        "cayley",
        String.valueOf(jar),
        "--data",
        texts,
        "--epochs",
        "1");
  }

  private static void compare(JsonObject own, double step, String script, String... arguments)
      throws IOException, InterruptedException {
    Rounds.print("  %s", own);
    if (Commands.hasPeers()) {
      Rounds rounds = new Rounds();
      rounds.add(SOLVENT, step);
      rounds.add(
          TRIAL,
          Commands.run(Commands.python(script, arguments)).get(0).get("msPerStep").getAsDouble()
              / 1e3);
      rounds.printRatio(TRIAL, SOLVENT);
    }
  }
}
