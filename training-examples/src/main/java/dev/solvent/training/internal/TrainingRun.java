package dev.solvent.training.internal;

import static java.util.Objects.requireNonNull;

import ai.djl.Device;
import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.datasets.ImageData;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Checkpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Trains a network from its settings or a checkpoint, and exports it. */
public final class TrainingRun {
  /** A loss this many times the first one does not come back. */
  private static final double RUNAWAY = 1e4;

  private final Settings settings;
  private final ImageData data;
  private final ImageBatches batches;
  private final @Nullable RunFolder folder;
  private final Block network;
  private final Optimizer optimizer;
  private final int stepsPerEpoch;
  private final DoubleStream.Builder stepMillis = DoubleStream.builder();
  private History history = new History();

  private TrainingRun(Settings settings, ImageData data, @Nullable RunFolder folder) {
    this.settings = settings;
    this.data = data;
    this.folder = folder;
    ImageBatches plain = data.trainingBatches(settings.batch, settings.seed);
    batches =
        !settings.dataset.isOwn() && settings.dataset.name().startsWith("cifar")
            ? plain.withRandomCropAndFlip()
            : plain;
    // Batch norm has nothing to normalise in a batch of one, which an epoch may end with.
    boolean loneImage =
        settings.model.hasBatchNorm() && (data.train().size() - 1) % settings.batch == 0;
    if (loneImage && (settings.batch == 1 || data.train().size() == 1)) {
      throw new IllegalArgumentException(
          Names.of(settings.model) + " has batch norm, and needs a --batch of at least 2");
    }
    stepsPerEpoch = batches.batchesPerEpoch() - (loneImage ? 1 : 0);
    network = settings.buildNetwork(data.train().classNames().size());
    optimizer = settings.buildOptimizer(network, stepsPerEpoch);
  }

  /**
   * Runs what was asked for, with progress on standard error.
   *
   * @throws TrainingStoppedException if the run diverges or is interrupted
   */
  public static TrainingSummary run(TrainingRequest request) throws IOException {
    if (request.resume() && request.out() == null) {
      throw new IllegalArgumentException("--resume needs --out, the folder of the run");
    }
    // A new run is checked before it leaves anything on disk.
    Settings settings = request.resume() ? null : new Settings(request.given());
    ImageData data = settings == null ? null : settings.loadData();
    Device device = request.device();
    try (RunFolder folder =
        request.out() == null ? null : RunFolder.open(request.out(), request.resume())) {
      if (settings == null || data == null) {
        Optional<Checkpoint> saved = requireNonNull(folder).saved;
        settings =
            saved
                .map(
                    checkpoint ->
                        Settings.resumed(RunFolder.optionsOf(checkpoint), request.given()))
                .orElseGet(() -> new Settings(request.given()));
        data = settings.loadData();
        System.err.println(
            saved
                .map(checkpoint -> "Resuming after step " + checkpoint.step())
                .orElse(
                    "There is nothing to resume in " + request.out() + ", so a new run starts"));
      }
      return new TrainingRun(settings, data, folder).on(device);
    }
  }

  private TrainingSummary on(Device device) throws IOException {
    CpuConvolutions.ensureSound();
    DefaultTrainingConfig config =
        new DefaultTrainingConfig(settings.buildLoss(network, data))
            .optOptimizer(optimizer)
            .optDevices(new Device[] {device});
    try (Model model = Model.newInstance("training", device);
        Interruption interruption = new Interruption()) {
      model.setBlock(network);
      try (Trainer trainer = model.newTrainer(config)) {
        seedEngine(-1);

        trainer.initialize(new Shape(1).addAll(data.train().shape()));
        if (folder != null && folder.saved.isPresent()) {
          history = folder.historyOf(folder.saved.get(), data);
          folder.saved.get().restore(network, optimizer);
        }
        checkpoint();
        train(trainer, interruption);
        return finish(trainer.getManager(), () -> stopIfAsked(interruption));
      } catch (UncheckedIOException e) {
        throw new IOException(e.getMessage(), e);
      }
    }
  }

  private void train(Trainer trainer, Interruption interruption) throws IOException {
    long lastStep = Math.max(history.step, settings.lastStep(stepsPerEpoch));
    try (Progress progress = new Progress("Training", history.step, lastStep)) {
      while (true) {
        if ((history.step % stepsPerEpoch == 0 || history.step == lastStep)
            && !history.isEvaluated()) {
          endEpoch(
              trainer.getManager(),
              progress,
              (lastStep - 1) / stepsPerEpoch + 1,
              () -> stopIfAsked(interruption));
        } else if (folder != null && folder.isDue()) {
          checkpoint();
        }
        if (history.step == lastStep) {
          return;
        }
        stopIfAsked(interruption);
        step(trainer);
        progress.set(history.step);
      }
    }
  }

  private void step(Trainer trainer) {
    long started = System.nanoTime();
    seedEngine(history.step);
    int index = (int) (history.step % stepsPerEpoch);
    try (Batch batch = batches.batch(trainer.getManager(), history.step / stepsPerEpoch, index)) {
      double loss;
      try (GradientCollector collector = trainer.newGradientCollector()) {
        NDArray value =
            trainer.getLoss().evaluate(batch.getLabels(), trainer.forward(batch.getData()));
        loss = value.getFloat();
        if (!Double.isFinite(loss)
            || (history.step > 0
                && loss > RUNAWAY * (history.firstLoss + settings.layers.penalty()))) {
          throw diverged("the loss is " + (float) loss);
        }
        collector.backward(value);
      }
      trainer.step();
      history.addStep(loss, batch.getSize(), index == 0);
    }
    double millis = (System.nanoTime() - started) / 1e6;
    stepMillis.add(millis);
    history.seconds += millis / 1e3;
  }

  private boolean isConstrained() {
    return settings.layers.firstDense() || settings.layers.convolutions();
  }

  private void endEpoch(NDManager manager, Progress progress, long epochs, Runnable afterBatch)
      throws IOException {
    double feasibility = isConstrained() ? Constraints.feasibility(network) : 0;
    if (!Double.isFinite(feasibility)
        || !network.getParameters().values().stream().allMatch(TrainingRun::isFinite)) {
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
    checkpoint();
    if (folder != null) {
      folder.report(settings, history, confusion, null, null);
    }
    progress.line(
        String.format(
            Locale.ROOT,
            "Epoch %d/%d  loss %.4f  test accuracy %.2f%%  feasibility %.3g  %.0f s",
            epoch + 1,
            epochs,
            history.meanLoss(),
            100 * confusion.accuracy(),
            feasibility,
            history.seconds));
  }

  private TrainingSummary finish(NDManager manager, Runnable afterBatch) throws IOException {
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
    double[] millis = stepMillis.build().sorted().toArray();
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

  private void stopIfAsked(Interruption interruption) {
    if (!interruption.isRequested()) {
      return;
    }

    try {
      checkpoint();
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    throw new TrainingStoppedException(
        "INTERRUPTED",
        history.step,
        "Stopped after step "
            + history.step
            + (folder == null ? "." : ". Go on with: solvent train --resume --out " + folder.path));
  }

  private void checkpoint() throws IOException {
    if (folder != null) {
      folder.checkpoint(network, optimizer, settings, history, data);
    }
  }

  /** DJL cannot save its generator, so each step seeds it, and dropout repeats after a resume. */
  private void seedEngine(long step) {
    Engine.getInstance()
        .setRandomSeed(
            new SplittableRandom(new SplittableRandom(settings.seed).nextLong() + step).nextInt());
  }

  private TrainingStoppedException diverged(String sign) {
    String penalty =
        settings.layers.penalty() > 1 && !settings.pullBack
            ? ", or a lower --penalty than " + settings.layers.penalty()
            : "";
    return new TrainingStoppedException(
        "DIVERGED",
        history.step,
        "Training diverged after step "
            + history.step
            + ": "
            + sign
            + ". Try a lower --lr than "
            + settings.rate
            + penalty
            + (folder == null ? "." : ", with another --out."));
  }

  private static boolean isFinite(Parameter parameter) {
    return Double.isFinite(Autodiff.value(Tensor::sum, parameter.getArray()));
  }
}
