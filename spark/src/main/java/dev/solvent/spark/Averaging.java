package dev.solvent.spark;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.CheckpointFolder;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/** The driver's side of training: rounds of local steps, each ending in an average. */
final class Averaging {
  private static final Duration CHECKPOINT_PERIOD = Duration.ofMinutes(3);
  private static final String WORKERS = "workers";

  private final Plan plan;
  private final JavaRDD<Shard> shards;
  private final Replica replica;
  private final int stepsPerEpoch;

  /** All that decides which rows a step sees. A resumed run must have the same. */
  private final Map<String, String> settings;

  private Averaging(Plan plan, JavaRDD<Shard> shards, Replica replica) {
    this.plan = plan;
    this.shards = shards;
    this.replica = replica;
    List<Integer> sizes = Jobs.run(() -> shards.map(shard -> shard.examples().length).collect());
    stepsPerEpoch = (Collections.max(sizes) - 1) / plan.batchSize + 1;
    settings =
        new TreeMap<>(
            Map.of(
                WORKERS,
                Integer.toString(sizes.size()),
                "batch",
                Integer.toString(plan.batchSize),
                "rows",
                Long.toString(sizes.stream().mapToLong(size -> size).sum()),
                "content",
                Long.toHexString(
                    Jobs.run(() -> shards.map(Shard::fingerprint).fold(0L, Long::sum))),
                "seed",
                Long.toString(plan.seed),
                "stepsPerEpoch",
                Integer.toString(stepsPerEpoch)));
  }

  static SparkTraining.Trained run(Plan plan, Tables.Rows rows, NDManager manager)
      throws IOException {
    if (rows.width() <= plan.recipe.inputSize()) {
      throw new IllegalArgumentException(
          "A row has "
              + rows.width()
              + " numbers, but an input of shape "
              + new Shape(plan.recipe.inputShape())
              + " takes "
              + plan.recipe.inputSize()
              + ", and a label must follow");
    }
    manager.getEngine().setRandomSeed((int) mix(plan.seed, -1));
    Replica replica = new Replica(plan.recipe, manager);
    try (CheckpointFolder folder =
        plan.checkpoints == null ? null : CheckpointFolder.open(plan.checkpoints)) {
      Checkpoint saved = folder == null ? null : folder.latest().orElse(null);
      JavaRDD<Shard> shards =
          Shard.deal(rows.values(), workers(plan, saved, rows.values().context()))
              .persist(StorageLevel.MEMORY_AND_DISK());
      try {
        Averaging averaging = new Averaging(plan, shards, replica);
        long steps = averaging.train(saved == null ? 0 : averaging.resume(saved), folder);
        return new SparkTraining.Trained(
            replica.network, Constraints.export(replica.network, manager), steps);
      } finally {
        shards.unpersist(false);
      }
    }
  }

  private static int workers(
      Plan plan, @Nullable Checkpoint saved, org.apache.spark.SparkContext spark) {
    if (plan.workers != null) {
      return plan.workers;
    } else if (saved != null && saved.settings().containsKey(WORKERS)) {
      return Integer.parseInt(saved.settings().get(WORKERS));
    }
    return (int)
        Math.max(1, spark.defaultParallelism() / spark.getConf().getDouble("spark.task.cpus", 1));
  }

  private long resume(Checkpoint saved) throws IOException {
    if (!saved.settings().equals(settings)) {
      throw new IllegalArgumentException(
          plan.checkpoints
              + " holds a run with "
              + saved.settings()
              + ", but this one has "
              + settings
              + ". Match those, or choose another folder.");
    }
    if (saved.step() > (long) plan.epochs * stepsPerEpoch) {
      throw new IllegalArgumentException(
          plan.checkpoints
              + " holds a run that is past epoch "
              + plan.epochs
              + " already. Ask for more epochs, or choose another folder.");
    }
    saved.restore(replica.network, replica.optimizer);
    return saved.step();
  }

  private long train(long firstStep, @Nullable CheckpointFolder folder) throws IOException {
    long began = System.nanoTime();
    long lastSaved = began;
    long step = firstStep;
    Snapshot current = replica.snapshot(0, Double.NaN);
    while (step < (long) plan.epochs * stepsPerEpoch) {
      if (Thread.currentThread().isInterrupted()) {
        save(current, step, folder);
        throw new java.io.InterruptedIOException("Training was interrupted after step " + step);
      }
      long epoch = step / stepsPerEpoch;
      int from = (int) (step % stepsPerEpoch);
      int to = (int) Math.min((long) from + plan.localSteps, stepsPerEpoch);
      current = round(current, mix(plan.seed, epoch), from, to);
      if (!current.isFinite()) {
        throw new ArithmeticException(
            "Training diverged after step "
                + step
                + ": the loss or a weight is not finite. Lower the learning rate, or scale the inputs.");
      }
      current = replica.settled(current);
      step += to - from;
      if (to == stepsPerEpoch || System.nanoTime() - lastSaved > CHECKPOINT_PERIOD.toNanos()) {
        save(current, step, folder);
        lastSaved = System.nanoTime();
      }
      plan.listener.accept(
          new SparkTraining.Round(
              epoch + 1, step, current.loss(), (System.nanoTime() - began) / 1e9));
    }
    return step;
  }

  private void save(Snapshot current, long step, @Nullable CheckpointFolder folder)
      throws IOException {
    replica.load(current);
    if (folder != null) {
      folder.save(replica.network, replica.optimizer, step, settings);
    }
  }

  private Snapshot round(Snapshot start, long epochSeed, int from, int to) {
    Recipe recipe = plan.recipe;
    int perEpoch = stepsPerEpoch;
    int batchSize = plan.batchSize;
    return Jobs.withBroadcast(
        shards,
        start,
        shared ->
            shards
                .flatMap(
                    shard -> {
                      List<List<float[]>> batches =
                          shard.batches(epochSeed, perEpoch, batchSize, from, to);
                      if (batches.isEmpty()) {
                        return Collections.emptyIterator();
                      }
                      try (NDManager manager = Jobs.taskManager()) {
                        Replica local = new Replica(recipe, manager);
                        local.load(shared.value());
                        manager
                            .getEngine()
                            .setRandomSeed((int) mix(mix(epochSeed, from), shard.index()));
                        return List.of(local.train(batches)).iterator();
                      }
                    })
                .treeReduce(Snapshot::average));
  }

  private static long mix(long seed, long index) {
    return new SplittableRandom(new SplittableRandom(seed).nextLong() + index).nextLong();
  }
}
