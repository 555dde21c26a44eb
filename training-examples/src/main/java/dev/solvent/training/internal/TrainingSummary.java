package dev.solvent.training.internal;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** How a run ended. The components are the fields of {@code solvent train --json}. */
public record TrainingSummary(
    long steps,
    long epochs,
    double loss,
    double accuracy,
    double trainedAccuracy,
    double feasibility,
    double storedFeasibility,
    double msPerStep,
    double seconds,
    @Nullable Map<String, Double> certified) {
  /** Returns it in words. */
  public String describe() {
    return facts().entrySet().stream()
        .map(fact -> String.format(Locale.ROOT, "%-19s%s", fact.getKey(), fact.getValue()))
        .collect(Collectors.joining("\n"));
  }

  Map<String, String> facts() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "Test accuracy",
        String.format(
            Locale.ROOT, "%.2f%% (%.2f%% before export)", 100 * accuracy, 100 * trainedAccuracy));
    if (certified != null) {
      facts.put(
          "Certified",
          certified.entrySet().stream()
              .map(
                  at ->
                      String.format(
                          Locale.ROOT, "%.2f%% at radius %s", 100 * at.getValue(), at.getKey()))
              .collect(Collectors.joining(", ")));
    }
    facts.put(
        "Feasibility",
        String.format(Locale.ROOT, "%.2g (%.2g before export)", feasibility, storedFeasibility));
    facts.put("Loss, last epoch", String.format(Locale.ROOT, "%.4f", loss));
    facts.put(
        "Steps",
        String.format(
            Locale.ROOT,
            "%d in %d epoch%s, %.1f ms each",
            steps,
            epochs,
            epochs == 1 ? "" : "s",
            msPerStep));
    return facts;
  }
}
