package dev.solvent.training.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a run has measured so far. A checkpoint holds it, so that a resumed run reports the same.
 */
final class History {
  /** The state after an epoch, or after the part of one that a run ended in. */
  record Epoch(
      long epoch,
      long step,
      double rate,
      double loss,
      double accuracy,
      double feasibility,
      double seconds) {}

  final List<Epoch> epochs = new ArrayList<>();
  long step;
  double firstLoss;
  double seconds;

  private double lossSum;
  private long images;

  void addStep(double loss, int batchSize, boolean startsEpoch) {
    if (startsEpoch) {
      lossSum = 0;
      images = 0;
    }
    firstLoss = step++ == 0 ? loss : firstLoss;
    lossSum += loss * batchSize;
    images += batchSize;
  }

  double meanLoss() {
    return lossSum / (double) images;
  }

  boolean isEvaluated() {
    return step == 0 || (!epochs.isEmpty() && last().step() == step);
  }

  /** An epoch that a run ended in the middle of is measured again once it is whole. */
  void add(Epoch epoch) {
    epochs.removeIf(earlier -> earlier.epoch() == epoch.epoch());
    epochs.add(epoch);
  }

  Epoch last() {
    return epochs.get(epochs.size() - 1);
  }

  String toCsv() {
    return epochs.stream()
        .map(
            e ->
                Stream.of(
                        e.epoch(),
                        e.step(),
                        (float) e.rate(),
                        e.loss(),
                        e.accuracy(),
                        e.feasibility(),
                        e.seconds())
                    .map(Object::toString)
                    .collect(Collectors.joining(",", "", "\n")))
        .collect(Collectors.joining("", "epoch,step,rate,loss,accuracy,feasibility,seconds\n", ""));
  }
}
