package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDScope;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.GradientCollector;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.training.tracker.Tracker;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LossHessian;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A(W) and c(W) are computed seldom, and never served stale. */
class SharingTest extends WithManager {
  private final AtomicInteger constraints = new AtomicInteger();
  private final AtomicInteger maps = new AtomicInteger();
  private final ManifoldFamily counting =
      (rows, columns) ->
          Manifolds.custom(
              new Shape(rows, columns),
              w -> {
                constraints.incrementAndGet();
                return w.square().sum(1).sub(1);
              },
              w -> {
                maps.incrementAndGet();
                return w.div(w.norm(new int[] {1}, true));
              });

  private Block ready(Block block, Shape input) {
    block.initialize(manager, DataType.FLOAT32, input);
    Nets.perturb(block, 0.05);
    constraints.set(0);
    maps.set(0);
    return block;
  }

  private NDList input(long... shape) {
    return new NDList(random(manager, 1, shape).toType(DataType.FLOAT32, false));
  }

  @Test
  void aSequenceAndItsPenaltyShareOneEvaluation() {
    Block rnn =
        ready(
            ManifoldRNN.builder().setStateSize(3).optManifold(counting).build(),
            new Shape(2, 9, 4));
    Nets.backward(rnn, Constraints.penalize(Nets.wavyLoss(), rnn), input(2, 9, 4), () -> {});
    assertThat(List.of(constraints.get(), maps.get())).containsExactly(1, 1);
  }

  @Test
  void anUnrolledCellDissolvesOncePerBackwardPass() {
    Block cell =
        ready(
            ManifoldRNNCell.builder().setStateSize(3).optManifold(counting).build(),
            new Shape(2, 4));
    for (int pass = 1; pass <= 3; pass++) {
      try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
        NDList state = new NDList();
        for (int t = 0; t < 5; t++) {
          state = Nets.run(cell, input(2, 4).addAll(state), true);
        }
        collector.backward(Constraints.penalize(Nets.wavyLoss(), cell).evaluate(state, state));
      }
      assertThat(maps).hasValue(pass);
    }
  }

  @Test
  void inferenceDissolvesOnceOnAnyThreadUntilTheWeightChangesInAnyWay() {
    Block dense =
        ready(
            ManifoldDense.builder().setUnits(3).optBias(false).optManifold(counting).build(),
            new Shape(2, 4));
    NDArray weight = dense.getParameters().get("weight").getArray();
    NDList x = input(2, 4);
    Tracker rate = Tracker.fixed(0.1f);
    List<Runnable> changes =
        List.of(
            () -> {},
            () -> weight.addi(0.1f),
            () -> weight.set(new float[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3}),
            () -> weight.set(new ai.djl.ndarray.index.NDIndex("0, 0"), 9f),
            () ->
                Optimizer.sgd()
                    .setLearningRateTracker(rate)
                    .build()
                    .update("w", weight, manager.ones(weight.getShape())),
            () ->
                Optimizer.adam()
                    .optLearningRateTracker(rate)
                    .build()
                    .update("w", weight, manager.ones(weight.getShape())));
    for (Runnable change : changes) {
      change.run();
      maps.set(0);
      NDArray expected = x.head().matMul(weight.div(weight.norm(new int[] {1}, true)).transpose());
      assertClose(Nets.run(dense, x, false).head(), expected, 1e-6);
      assertClose(
          CompletableFuture.supplyAsync(() -> Nets.run(dense, x, false)).join().head(),
          expected,
          1e-6);
      assertThat(maps).hasValue(1);
    }
  }

  @Test
  void aScopeAroundInferenceDoesNotFreeTheCache() {
    Block dense =
        ready(ManifoldDense.builder().setUnits(3).optManifold(counting).build(), new Shape(2, 4));
    for (int i = 0; i < 2; i++) {
      try (NDScope scope = new NDScope()) {
        Nets.run(dense, input(2, 4), false);
      }
    }
    assertThat(maps).hasValue(1);
  }

  @Test
  void twoForwardPassesMayBeFollowedByTwoBackwardPasses() {
    Block dense = ready(ManifoldDense.builder().setUnits(3).optPenalty(1).build(), new Shape(2, 4));
    NDArray weight = dense.getParameters().get("weight").getArray();
    Loss loss = Constraints.penalize(Nets.wavyLoss(), dense);
    Nets.backward(dense, loss, input(2, 4), () -> {});
    NDArray once = weight.getGradient().duplicate();
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      List<NDList> outputs =
          List.of(Nets.run(dense, input(2, 4), true), Nets.run(dense, input(2, 4), true));
      outputs.forEach(output -> collector.backward(loss.evaluate(output, output)));
    }
    assertClose(weight.getGradient(), once.mul(3), 1e-6);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void curvatureDoesNotTakeTheFirstOrderShortcut(boolean training) {
    Block dense = ManifoldDense.builder().setUnits(3).optBias(false).optPenalty(0.5).build();
    dense.initialize(manager, DataType.FLOAT64, new Shape(2, 4));
    Nets.perturb(dense, 0.05);
    NDList x = new NDList(random(manager, 1, 2, 4));
    NDArray v = random(manager, 2, 3, 4);
    Manifold stiefel = Manifolds.stiefel(3, 4);
    Objective h =
        w ->
            Tensor.of(x.head())
                .matMul(stiefel.dissolve(w).transpose())
                .add(0.3)
                .sin()
                .sum()
                .addScaled(stiefel.constraint(w).square().sum(), 0.5);
    try (LossHessian hessian =
        LossHessian.of(dense, Constraints.penalize(Nets.wavyLoss(), dense), x, x, training)) {
      assertClose(
          hessian.hvp(new NDList(v)).head(),
          Autodiff.hvp(h, dense.getParameters().get("weight").getArray(), v),
          1e-12);
    }
  }
}
