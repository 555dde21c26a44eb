package dev.solvent.tests.device;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Device;
import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.Trainer;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.ManifoldConv2d;
import dev.solvent.layers.ManifoldConv2dTranspose;
import dev.solvent.layers.ManifoldDense;
import dev.solvent.layers.ManifoldRNNCell;
import dev.solvent.manifolds.Manifold;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.Optimizers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;

/** Layers, optimizers, checkpoints and export, for the stand-in device. */
final class Trainings {
  private static final Shape ROWS = new Shape(3, 4);
  private static final Shape PICTURES = new Shape(2, 2, 4, 4);
  private static final Function<Block, Optimizer> USUAL =
      network -> Optimizers.adam().optLearningRate(0.02).build();

  private enum Way {
    DISSOLVING,
    PULLING_BACK;

    Optimizer optimizer(Optimizer inner, Block network) {
      return this == DISSOLVING ? inner : Constraints.pullBack(inner, network, 2);
    }
  }

  private record Layer(Supplier<Block> block, Shape input) {}

  private static final Layer DENSE =
      new Layer(() -> ManifoldDense.builder().setUnits(2).build(), ROWS);

  private Trainings() {}

  static void addTo(Map<String, StandIn.Work> works, Path folder) {
    for (Way way : Way.values()) {
      layers()
          .forEach(
              (name, layer) ->
                  works.put(way + " " + name, m -> train(way, layer, USUAL, m, m.getDevice())));
      Solves.holdingConstants()
          .forEach(
              (name, make) ->
                  works.put(
                      way + " on two devices, " + name,
                      m ->
                          train(
                              way,
                              dense(make.apply(m.newSubManager(Device.cpu()))),
                              USUAL,
                              m,
                              m.getDevice(),
                              Device.cpu())));
      works.put(way + " resumed on each device", m -> resume(way, m, folder.resolve("checkpoint")));
    }
    optimizers()
        .forEach(
            (name, optimizer) ->
                works.put(
                    "optimizer " + name,
                    m -> train(Way.DISSOLVING, DENSE, optimizer, m, m.getDevice())));
  }

  private static Map<String, Layer> layers() {
    Shape kernel = new Shape(2, 2);
    Map<String, Layer> all = new TreeMap<>();
    all.put("dense", DENSE);
    all.put(
        "wide dense",
        new Layer(
            () -> ManifoldDense.builder().setUnits(16).optGain(true).build(), new Shape(2, 64)));
    all.put(
        "convolution",
        new Layer(
            () -> ManifoldConv2d.builder().setFilters(3).setKernelShape(kernel).build(), PICTURES));
    all.put(
        "transposed convolution",
        new Layer(
            () -> ManifoldConv2dTranspose.builder().setFilters(3).setKernelShape(kernel).build(),
            PICTURES));
    all.put("cell", new Layer(() -> ManifoldRNNCell.builder().setStateSize(3).build(), ROWS));
    return all;
  }

  private static Map<String, Function<Block, Optimizer>> optimizers() {
    Map<String, Function<Block, Optimizer>> all = new TreeMap<>();
    all.put("SGD", network -> Optimizers.sgd().optMomentum(0.9).build());
    all.put("Yogi", network -> Optimizers.yogi().optLearningRate(0.02).build());
    all.put("AdamW", network -> Optimizers.adamW().optLearningRate(0.02).build());
    all.put(
        "clipped RAdam",
        network ->
            Optimizers.radam().optLearningRate(0.2).optClipGradientNorm(0.1, network).build());
    all.put("AdaMod", network -> Optimizers.adaMod().optLearningRate(0.5).build());
    all.put("DiffGrad", network -> Optimizers.diffGrad().optLearningRate(0.02).build());
    all.put("Muon", network -> Optimizers.muon(network).build());
    all.put(
        "with adaptive pull-back", network -> Constraints.pullBack(USUAL.apply(network), network));
    all.put(
        "feasible at every step",
        network -> Constraints.pullBack(USUAL.apply(network), network, 1));
    all.put("Ranger", network -> Optimizers.ranger().optLearningRate(0.02).build());
    all.put(
        "Lookahead",
        network -> Optimizers.lookahead(USUAL.apply(network)).optSyncPeriod(2).build());
    return all;
  }

  private static Layer dense(Manifold manifold) {
    return new Layer(
        () -> ManifoldDense.builder().setUnits(4).optManifold((rows, columns) -> manifold).build(),
        new Shape(3, 2));
  }

  private static double[] train(
      Way way,
      Layer layer,
      Function<Block, Optimizer> optimizer,
      NDManager manager,
      Device... devices) {
    try (Run run = new Run(way, layer, optimizer, devices)) {
      run.steps(0, 4);
      return run.exportedOutput(manager);
    }
  }

  /** From the manager's device to the CPU and back, a run goes on as if it had not stopped. */
  private static double[] resume(Way way, NDManager manager, Path file) throws IOException {
    Device device = manager.getDevice();
    try (Run whole = new Run(way, DENSE, USUAL, device);
        Run middle = new Run(way, DENSE, USUAL, Device.cpu());
        Run end = new Run(way, DENSE, USUAL, device)) {
      whole.steps(0, 1);
      whole.handOver(middle, file);
      middle.steps(1, 3);
      middle.handOver(end, file);
      end.steps(3, 5);
      whole.steps(1, 5);
      double[] output = end.exportedOutput(manager);
      assertClose(output, whole.exportedOutput(manager), 1e-4);
      return output;
    }
  }

  /** A layer in DJL's trainer, which keeps a copy of the weights on each device. */
  private static final class Run implements AutoCloseable {
    private final Block network;
    private final Optimizer optimizer;
    private final Shape input;
    private final Device[] shares;
    private final Model model;
    private final Trainer trainer;

    Run(Way way, Layer layer, Function<Block, Optimizer> optimizerFor, Device... devices) {
      network = layer.block().get();
      input = layer.input();
      shares = devices;
      optimizer = way.optimizer(optimizerFor.apply(network), network);
      Loss loss = Constraints.penalize(Loss.l2Loss(), network);
      model = Model.newInstance("stand-in", devices[0]);
      model.setBlock(network);
      trainer =
          model.newTrainer(
              new DefaultTrainingConfig(loss)
                  .optOptimizer(optimizer)
                  .optDevices(Arrays.stream(devices).distinct().toArray(Device[]::new)));
      network.setInitializer(
          (m, shape, type) -> NativeArrays.gaussian(m, type, shape, 3), parameter -> true);
      trainer.initialize(input);
    }

    void steps(int from, int to) {
      for (int step = from; step < to; step++) {
        try (NDManager batch = trainer.getManager().newSubManager();
            GradientCollector collector = trainer.newGradientCollector()) {
          for (int share = 0; share < shares.length; share++) {
            NDManager there = batch.newSubManager(shares[share]);
            NDArray output =
                trainer.forward(new NDList(gaussian(there, input, 10 * step + share))).head();
            NDList labels = new NDList(gaussian(there, output.getShape(), step));
            collector.backward(trainer.getLoss().evaluate(labels, new NDList(output)));
          }
        }
        trainer.step();
      }
    }

    void handOver(Run next, Path file) throws IOException {
      Checkpoint.save(file, network, optimizer, 0, Map.of());
      Checkpoint.read(file).restore(next.network, next.optimizer);
    }

    double[] exportedOutput(NDManager manager) {
      Block exported = Constraints.export(network, manager);
      assertThat(Constraints.feasibility(network, exported)).isLessThan(1e-5);
      for (Parameter parameter : exported.getParameters().values()) {
        assertThat(parameter.getArray().getDevice()).isEqualTo(manager.getDevice());
      }
      NDList x = new NDList(gaussian(manager, input, -1));
      return NativeArrays.toDoubles(
          exported.forward(new ParameterStore(manager, false), x, false).head());
    }

    @Override
    public void close() {
      trainer.close();
      model.close();
    }
  }

  private static NDArray gaussian(NDManager manager, Shape shape, long seed) {
    return NativeArrays.gaussian(manager, DataType.FLOAT32, shape, seed);
  }
}
