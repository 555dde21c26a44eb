package dev.solvent.training.internal;

import static java.util.Objects.requireNonNull;

import ai.djl.Device;
import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.datasets.ImageData;
import dev.solvent.optimizers.Checkpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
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
        Results results =
            new Results(
                settings,
                data,
                network,
                history,
                folder,
                trainer.getManager(),
                () -> stopIfAsked(interruption));
        train(trainer, results, interruption);
        return results.finish(stepMillis.build());
      } catch (UncheckedIOException e) {
        throw new IOException(e.getMessage(), e);
      }
    }
  }

  private void train(Trainer trainer, Results results, Interruption interruption)
      throws IOException {
    long lastStep = Math.max(history.step, settings.lastStep(stepsPerEpoch));
    try (Progress progress = new Progress("Training", history.step, lastStep)) {
      while (true) {
        if ((history.step % stepsPerEpoch == 0 || history.step == lastStep)
            && !history.isEvaluated()) {
          Confusion confusion = results.measureEpoch(stepsPerEpoch);
          checkpoint();
          progress.line(results.reportEpoch(confusion, (lastStep - 1) / stepsPerEpoch + 1));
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
          throw TrainingStoppedException.diverged(
              settings, history.step, "the loss is " + (float) loss, folder);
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

  private void stopIfAsked(Interruption interruption) {
    if (!interruption.isRequested()) {
      return;
    }
    try {
      checkpoint();
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    throw TrainingStoppedException.interrupted(history.step, folder);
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
}
