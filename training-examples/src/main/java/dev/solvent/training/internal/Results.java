package dev.solvent.training.internal;

import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.ImageData;
import dev.solvent.layers.Constraints;
import java.io.IOException;
import java.util.Locale;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Measures a run's network after each epoch and at the end, and reports what it finds.
 *
 * @param afterBatch runs between the batches of a measurement, so that a run can stop there
 */
record Results(
    Settings settings,
    ImageData data,
    Block network,
    History history,
    @Nullable RunFolder folder,
    NDManager manager,
    Runnable afterBatch) {
  /** Tests the network as it is, and adds the epoch to the history. */
  Confusion measureEpoch(int stepsPerEpoch) {
    double feasibility = isConstrained() ? Constraints.feasibility(network) : 0;
    if (!Double.isFinite(feasibility)
        || !network.getParameters().values().stream().allMatch(Results::isFinite)) {
      throw diverged("the weights are not finite");
    }
    Confusion confusion = Confusion.of(network, data, settings.batch, manager, afterBatch);
    long epoch = (history.step - 1) / stepsPerEpoch;
    history.add(
        new History.Epoch(
            epoch + 1,
            history.step,
            settings.schedule.rate(settings, history.step - 1, stepsPerEpoch),
            history.meanLoss(),
            confusion.accuracy(),
            feasibility,
            history.seconds));
    return confusion;
  }

  /** Writes the report of the epoch just measured, and returns a line on it. */
  String reportEpoch(Confusion confusion, long epochs) throws IOException {
    if (folder != null) {
      folder.report(settings, history, confusion, null, null);
    }
    History.Epoch last = history.last();
    return String.format(
        Locale.ROOT,
        "Epoch %d/%d  loss %.4f  test accuracy %.2f%%  feasibility %.3g  %.0f s",
        last.epoch(),
        epochs,
        last.loss(),
        100 * last.accuracy(),
        last.feasibility(),
        last.seconds());
  }

  /** Exports the network, measures that, and writes it with the last report. */
  TrainingSummary finish(DoubleStream stepMillis) throws IOException {
    Block exported;
    try {
      exported = Constraints.export(network, manager);
    } catch (IllegalStateException e) {
      throw diverged("a constrained weight has collapsed or run away");
    }
    Confusion confusion = Confusion.of(exported, data, settings.batch, manager, afterBatch);
    Certification certification =
        settings.model == Architecture.LIPSCHITZ
            ? Certification.of(exported, data, settings.batch, manager, afterBatch)
            : null;
    History.Epoch last = history.last();
    double[] millis = stepMillis.sorted().toArray();
    double median =
        millis.length == 0
            ? 1e3 * history.seconds / (double) history.step
            : millis[millis.length / 2];
    TrainingSummary summary =
        new TrainingSummary(
            history.step,
            last.epoch(),
            last.loss(),
            confusion.accuracy(),
            last.accuracy(),
            isConstrained() ? Constraints.feasibility(network, exported) : 0,
            last.feasibility(),
            median,
            history.seconds,
            certification == null ? null : certification.reported());
    if (folder != null) {
      NetworkFiles.write(
          folder.path,
          settings.model,
          exported,
          data,
          settings.dataset.preparation(),
          history.step);
      folder.report(settings, history, confusion, summary, certification);
    }
    double chance = 1.0 / confusion.classes.size();
    if (history.step >= 100 && summary.accuracy() < Math.min(1.5 * chance, chance + 0.05)) {
      System.err.println(
          "The network does no better than guessing. Try a lower --lr than " + settings.rate + ".");
    }
    return summary;
  }

  private boolean isConstrained() {
    return settings.layers.firstDense() || settings.layers.convolutions();
  }

  private TrainingStoppedException diverged(String sign) {
    return TrainingStoppedException.diverged(settings, history.step, sign, folder);
  }

  private static boolean isFinite(Parameter parameter) {
    return Double.isFinite(Autodiff.value(Tensor::sum, parameter.getArray()));
  }
}
