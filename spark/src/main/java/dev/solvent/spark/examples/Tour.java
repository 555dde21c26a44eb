package dev.solvent.spark.examples;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.Objective;
import dev.solvent.datasets.internal.pictures.Preparation;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.ManifoldDense;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.spark.SparkRows;
import dev.solvent.spark.SparkTraining;
import dev.solvent.training.LayerChoice;
import dev.solvent.training.LeNet;
import dev.solvent.training.TrainedNetwork;
import dev.solvent.training.internal.Architecture;
import dev.solvent.training.internal.FashionSample;
import dev.solvent.training.internal.NetworkFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.SparkSession;

/** A little of everything, with known answers, to try a cluster or a version of Spark with. */
public final class Tour {
  private Tour() {}

  /** Takes a folder for checkpoints. */
  public static void main(String[] args) throws IOException {
    if (args.length != 1) {
      Examples.conclude(false, "The argument is RUN_DIR");
    }
    try (SparkSession spark = Examples.session("Tour");
        NDManager manager = NDManager.newBaseManager()) {
      Examples.conclude(true, "Spark %s, Java %s", spark.version(), Runtime.version().feature());
      solve(spark, manager);
      train(spark, manager, Path.of(args[0]));
      useLibrariesThatSparkHasToo(manager, Path.of(args[0]));
    }
  }

  /** The rows fill an ellipse's rim, so the largest mean square along a direction is 9 / 2. */
  private static void solve(SparkSession spark, NDManager manager) {
    String rim = "select array(3 * cos(id * pi() / 50), sin(id * pi() / 50)) from range(100)";
    try (SparkRows table = SparkRows.of(spark.sql(rim))) {
      Objective squares = table.sum((x, rows) -> rows.matMul(x).square().sum());
      Result result =
          Problem.minimize(x -> squares.apply(x).div((double) -table.count()), Manifolds.sphere(2))
              .solve(manager, Solvers.trustRegion());
      Examples.conclude(
          result.status() == Status.CONVERGED && Math.abs(result.value() + 4.5) < 1e-9,
          "A sum over a column of arrays, with Hessian products: %s",
          result);
    }
  }

  private static void train(SparkSession spark, NDManager manager, Path run) throws IOException {
    List<Double> losses = new ArrayList<>();
    SparkTraining.Trained trained =
        SparkTraining.of(
                () ->
                    new SequentialBlock()
                        .add(ManifoldDense.builder().setUnits(8).build())
                        .add(Activation.reluBlock())
                        .add(Linear.builder().setUnits(2).build()),
                new Shape(2),
                Loss::softmaxCrossEntropyLoss,
                () -> Optimizers.adam().optLearningRate(0.02).build())
            .withEpochs(8)
            .withCheckpoints(run.resolve("checkpoints"))
            .withListener(round -> losses.add(round.loss()))
            .fit(manager, spark.sql("select cos(id), sin(id), sin(id) > 0 from range(1000)"));
    double loss = losses.isEmpty() ? Double.NaN : losses.get(losses.size() - 1);
    double feasibility = Constraints.feasibility(trained.network(), trained.exported());
    Examples.conclude(
        loss < Math.log(2) / 3 && feasibility < 1e-5,
        "Training, checkpoints and export: loss %.3f, feasibility %.1e",
        loss,
        feasibility);
  }

  /** Spark's own Gson and Apache Commons come first on the class path, and may be years older. */
  private static void useLibrariesThatSparkHasToo(NDManager manager, Path run) throws IOException {
    Block network = LeNet.build(10, LayerChoice.NONE);
    network.initialize(manager, DataType.FLOAT32, new Shape(1, 1, 28, 28));
    NetworkFiles.write(
        run, Architecture.LENET, network, FashionSample.load(), Preparation.MATCHED, 0);
    TrainedNetwork.load(run).close();
    Examples.conclude(true, "Read a dataset, and saved and opened a network");
  }
}
