package dev.solvent.spark;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.CheckpointFolder;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;

/**
 * Data-parallel training of a network in float32. In each round, every worker takes several steps
 * on its own share of the rows, and then the weights and the optimizer's state are averaged.
 *
 * <p>A row is an input, flattened, followed by its label or labels. The penalties of constrained
 * weights are added to the loss, unless the optimizer {@link Constraints#pullBack pulls them back}.
 * Instances are immutable.
 */
public final class SparkTraining {
  private final Plan plan;

  /** Builds a new object on whichever machine needs one. */
  @FunctionalInterface
  public interface Factory<T> extends Serializable {
    /** Returns a new object, alike every time. */
    T create();
  }

  /** Builds an optimizer that must know its network, as pull-back, Muon and clipping must. */
  @FunctionalInterface
  public interface OptimizerFactory extends Serializable {
    /** Returns a new optimizer for a copy of the network, alike every time. */
    Optimizer create(Block network);
  }

  /**
   * What a listener is told after a round.
   *
   * @param epoch the epoch that it belongs to, from 1
   * @param step the steps that each worker has taken in all
   * @param loss the mean over the round, with the penalty
   * @param seconds the time since training began or was resumed
   */
  public record Round(long epoch, long step, double loss, double seconds) {}

  /**
   * The outcome of training. Both networks are in the manager given to {@code fit}.
   *
   * @param network the network as it was trained, with its constraints
   * @param exported what {@link Constraints#export} makes of it
   * @param steps the steps that each worker has taken in all
   */
  public record Trained(Block network, Block exported, long steps) {}

  private SparkTraining(Plan plan) {
    this.plan = plan;
  }

  /**
   * Sets out to train a network.
   *
   * @param input the shape of one input, without an axis for the batch
   * @throws IllegalArgumentException if a factory cannot be serialised
   */
  public static SparkTraining of(
      Factory<Block> network, Shape input, Factory<Loss> loss, Factory<Optimizer> optimizer) {
    return of(network, input, loss, copy -> optimizer.create());
  }

  /** As {@link #of(Factory, Shape, Factory, Factory)}, with an optimizer made for the network. */
  public static SparkTraining of(
      Factory<Block> network, Shape input, Factory<Loss> loss, OptimizerFactory optimizer) {
    Arrays.stream(input.getShape()).forEach(size -> positive("Each size of the input", size));
    return new SparkTraining(
        new Plan(
            new Recipe(
                new Parcel<>("The network's factory", network),
                input.getShape(),
                new Parcel<>("The loss's factory", loss),
                new Parcel<>("The optimizer's factory", optimizer))));
  }

  /** Sets the number of passes over the rows in all. The default is 1. */
  public SparkTraining withEpochs(int count) {
    return changed(copy -> copy.epochs = positive("The number of epochs", count));
  }

  /**
   * Sets the rows in a step of one worker; they are evened out over an epoch. The default is 64.
   */
  public SparkTraining withBatchSize(int rows) {
    return changed(copy -> copy.batchSize = positive("The batch size", rows));
  }

  /** Sets the steps between averages. The default is 50; fewer follow one machine more closely. */
  public SparkTraining withLocalSteps(int count) {
    return changed(copy -> copy.localSteps = positive("The number of local steps", count));
  }

  /**
   * Sets how many tasks share the rows. The default is as many as can run at once, or as a resumed
   * run had. More workers take fewer steps in an epoch, and may need more epochs.
   */
  public SparkTraining withWorkers(int count) {
    return changed(copy -> copy.workers = positive("The number of workers", count));
  }

  /** Sets the seed of the first weights, the order of the rows and dropout. The default is 0. */
  public SparkTraining withSeed(long seed) {
    return changed(copy -> copy.seed = seed);
  }

  /**
   * Keeps a {@link CheckpointFolder} on the driver, written after each epoch and every three
   * minutes. If it already holds a checkpoint, training goes on from there.
   */
  public SparkTraining withCheckpoints(Path folder) {
    return changed(copy -> copy.checkpoints = folder);
  }

  /** Adds a listener, which is called on the driver. */
  public SparkTraining withListener(Consumer<Round> listener) {
    return changed(copy -> copy.listener = plan.listener.andThen(listener));
  }

  /**
   * Trains on a table, whose columns are read as {@link SparkRows#of(Dataset)} reads them.
   *
   * @throws IllegalArgumentException if a row is faulty, or a checkpoint is of another run
   * @throws ArithmeticException if training diverges
   * @throws IOException if a checkpoint cannot be read or written
   */
  public Trained fit(NDManager manager, Dataset<?> table) throws IOException {
    return Averaging.run(plan, Tables.of(table), manager);
  }

  /** As {@link #fit(NDManager, Dataset)}, on rows of one length. */
  public Trained fit(NDManager manager, JavaRDD<double[]> rows) throws IOException {
    return Averaging.run(plan, Tables.of(rows), manager);
  }

  private SparkTraining changed(Consumer<Plan> change) {
    Plan copy = plan.clone();
    change.accept(copy);
    return new SparkTraining(copy);
  }

  private static int positive(String name, long value) {
    if (value < 1) {
      throw new IllegalArgumentException(name + " must be at least 1, not " + value);
    }
    return Math.toIntExact(value);
  }
}
