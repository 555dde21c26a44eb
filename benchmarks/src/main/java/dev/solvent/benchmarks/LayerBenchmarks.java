package dev.solvent.benchmarks;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.core.Linear;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.Constraints;
import dev.solvent.layers.ManifoldDense;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Layers and optimizers, beside their stock or plain forms. */
final class LayerBenchmarks {
  private static final Shape WIDE_INPUT = new Shape(64, 3136);

  private LayerBenchmarks() {}

  static void dense() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Block dense = ManifoldDense.builder().setUnits(512).optBias(false).build();
      dense.initialize(manager, DataType.FLOAT32, WIDE_INPUT);
      NDArray weight = dense.getParameters().valueAt(0).getArray();
      NDArray input = manager.randomNormal(WIDE_INPUT);
      NDList target = new NDList(manager.zeros(new Shape(64, 512)));
      Loss penalized = Constraints.penalize(Loss.l1Loss(), dense);
      ParameterStore store = new ParameterStore(manager, false);
      Manifold stiefel = Manifolds.stiefel(512, 3136);
      Function<NDArray, NDArray> separate =
          x -> {
            Tensor c = stiefel.constraint(Tensor.of(weight));
            NDArray output =
                Tensor.of(x).matMul(stiefel.dissolve(Tensor.of(weight)).transpose()).array();
            return Tensor.of(
                    Loss.l1Loss().evaluate(new NDList(output.zerosLike()), new NDList(output)))
                .addScaled(c.dot(c), 0.01)
                .array();
          };
      Rounds.of(
              7,
              7,
              Map.of(
                  "A(W) and the penalty separately", () -> backward(input, separate),
                  "ManifoldDense",
                      () ->
                          backward(
                              input,
                              x ->
                                  penalized.evaluate(
                                      new NDList(NativeArrays.copy(target.head(), x.getManager())),
                                      dense.forward(store, new NDList(x), true)))))
          .printRatio("A(W) and the penalty separately", "ManifoldDense");
    }
  }

  static void inference() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Block cached = ManifoldDense.builder().setUnits(512).build();
      Block stock = Linear.builder().setUnits(512).build();
      Stream.of(cached, stock)
          .forEach(block -> block.initialize(manager, DataType.FLOAT32, WIDE_INPUT));
      NDArray input = manager.randomNormal(WIDE_INPUT);
      ParameterStore store = new ParameterStore(manager, false);
      Function<Block, Runnable> forward =
          block ->
              () -> {
                try (NDManager batch = manager.newSubManager()) {
                  block.forward(store, new NDList(NativeArrays.copy(input, batch)), false);
                }
              };
      Rounds rounds =
          Rounds.of(
              9,
              50,
              Map.of(
                  "stock",
                  forward.apply(stock),
                  "cached",
                  forward.apply(cached),
                  "exported",
                  forward.apply(Constraints.export(cached, manager))));
      rounds.printRatio("cached", "stock");
      rounds.printRatio("exported", "stock");
    }
  }

  static void optimizers() {
    try (NDManager manager = NDManager.newBaseManager()) {
      NDArray gradient = manager.randomNormal(new Shape(2000, 2000));
      Function<Optimizer, Runnable> sixSteps =
          optimizer -> {
            NDArray weight = manager.randomNormal(gradient.getShape());
            // Six steps include one of Ranger's slow ones.
            return () ->
                IntStream.range(0, 6).forEach(step -> optimizer.update("weight", weight, gradient));
          };
      Rounds rounds =
          Rounds.of(
              7,
              5,
              Map.of(
                  "DJL's Adam",
                  sixSteps.apply(Optimizer.adam().build()),
                  "Adam",
                  sixSteps.apply(Optimizers.adam().build()),
                  "Ranger",
                  sixSteps.apply(Optimizers.ranger().build())));
      rounds.printRatio("DJL's Adam", "Adam");
      rounds.printRatio("DJL's Adam", "Ranger");
    }
  }

  private static void backward(NDArray input, Function<NDArray, NDArray> loss) {
    try (Workspace batch = Workspace.temporary(input.getManager());
        GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      collector.backward(loss.apply(NativeArrays.copy(input, batch.manager())));
    }
  }
}
