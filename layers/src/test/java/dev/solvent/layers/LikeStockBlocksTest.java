package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Model;
import ai.djl.engine.Engine;
import ai.djl.inference.Predictor;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Block;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import ai.djl.training.GradientCollector;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.translate.NoopTranslator;
import ai.djl.translate.TranslateException;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What users do with stock blocks works with constrained ones, or is refused. */
class LikeStockBlocksTest extends WithManager {
  private static final Loss NOTHING =
      new Loss("nothing") {
        @Override
        public NDArray evaluate(NDList labels, NDList predictions) {
          return predictions.head().getManager().zeros(new Shape());
        }
      };

  private Block ready(Block block, Method method, long... input) {
    block.initialize(manager, DataType.FLOAT32, new Shape(input));
    Nets.perturb(block, 0.03);
    method.config(block, NOTHING, Optimizers.sgd().build());
    return block;
  }

  private NDList gradients(Block block, Consumer<GradientCollector> passes) {
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      passes.accept(collector);
    }
    NDList found = new NDList();
    for (Parameter parameter : block.getParameters().values()) {
      found.add(NativeArrays.copy(parameter.getArray().getGradient(), manager));
      JniUtils.zeroGrad((PtNDArray) parameter.getArray());
    }
    return found;
  }

  private NDList unrolled(Block cell, long seed) {
    NDList state = new NDList();
    for (int t = 0; t < 3; t++) {
      state = Nets.run(cell, new NDList(Nets.floats(manager, seed + t, 2, 4)).addAll(state), true);
    }
    return state;
  }

  @ParameterizedTest
  @EnumSource
  void twoSequencesMayEachHaveTheirBackwardPassLater(Method method) {
    Block cell = ready(ManifoldGRUCell.builder().setStateSize(3).build(), method, 2, 4);
    Loss loss = Constraints.penalize(Nets.wavyLoss(), cell);
    Function<NDList, NDArray> lossOn = outputs -> loss.evaluate(outputs, outputs);
    Nets.assertSameOutputs(
        gradients(
            cell,
            collector ->
                List.of(unrolled(cell, 10), unrolled(cell, 20))
                    .forEach(outputs -> collector.backward(lossOn.apply(outputs)))),
        gradients(
            cell,
            collector ->
                collector.backward(
                    lossOn.apply(unrolled(cell, 10)).add(lossOn.apply(unrolled(cell, 20))))),
        1e-5);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 7})
  void thePenaltyMayHaveABackwardPassOfItsOwnBeforeOrAfter(int units) {
    Block dense =
        ready(ManifoldDense.builder().setUnits(units).optPenalty(1).build(), Method.DISSOLVE, 2, 4);
    NDList x = new NDList(Nets.floats(manager, 1, 2, 4));
    NDList together =
        gradients(
            dense,
            collector ->
                collector.backward(
                    Constraints.penalize(Nets.wavyLoss(), dense)
                        .evaluate(x, Nets.run(dense, x, true))));
    Loss penalty = Constraints.penalize(NOTHING, dense);
    for (List<Loss> order :
        List.of(List.of(penalty, Nets.wavyLoss()), List.of(Nets.wavyLoss(), penalty))) {
      NDList apart =
          gradients(
              dense,
              collector -> {
                NDList batch = new NDList(NativeArrays.copy(x.head(), manager.newSubManager()));
                Nets.perturb(dense, 0);
                NDList y = Nets.run(dense, batch, true);
                order.forEach(loss -> collector.backward(loss.evaluate(y, y)));
              });
      Nets.assertSameOutputs(apart, together, 1e-5);
    }
  }

  @Test
  void eachHeadMayHaveItsOwnBackwardPass() {
    Block heads =
        ready(
            new ParallelBlock(both -> new NDList(both.get(0).head(), both.get(1).head()))
                .addAll(
                    ManifoldDense.builder().setUnits(2).build(),
                    ManifoldDense.builder().setUnits(3).build()),
            Method.DISSOLVE,
            2,
            4);
    Loss loss = Constraints.penalize(Nets.wavyLoss(), heads);
    NDList x = new NDList(Nets.floats(manager, 1, 2, 4));
    Function<NDList, Stream<NDArray>> losses =
        y -> y.stream().map(head -> loss.evaluate(x, new NDList(head)));
    Nets.assertSameOutputs(
        gradients(
            heads,
            collector -> losses.apply(Nets.run(heads, x, true)).forEach(collector::backward)),
        gradients(
            heads,
            collector ->
                collector.backward(
                    losses.apply(Nets.run(heads, x, true)).reduce(NDArray::add).orElseThrow())),
        1e-5);
  }

  @ParameterizedTest
  @EnumSource
  void aPredictorOnAnotherThreadDoesNotDisturbTraining(Method method) throws Exception {
    NDArray x = Nets.floats(manager, 1, 8, 6);
    NDArray y = Nets.floats(manager, 2, 8, 4);
    List<Double> losses = new ArrayList<>();
    for (boolean disturbed : new boolean[] {false, true}) {
      Block dense = ManifoldDense.builder().setUnits(4).build();
      try (Lesson lesson =
          new Lesson(
              dense, method.config(dense, Loss.l2Loss(), Optimizers.adam().build()), 1, 1, 6)) {
        AtomicBoolean going = new AtomicBoolean(disturbed);
        CompletableFuture<Void> predictions =
            CompletableFuture.runAsync(() -> predictWhile(going, lesson.model));
        try {
          losses.add(lesson.repeat(600, x, y));
        } finally {
          going.set(false);
          predictions.join();
        }
      }
    }
    assertThat(losses.get(1)).isEqualTo(losses.get(0));
  }

  private static void predictWhile(AtomicBoolean going, Model model) {
    try (Predictor<NDList, NDList> predictor = model.newPredictor(new NoopTranslator())) {
      while (going.get()) {
        try (NDManager request = model.getNDManager().newSubManager()) {
          assertThat(
                  predictor
                      .predict(new NDList(request.ones(new Shape(1, 6))))
                      .head()
                      .sum()
                      .getFloat())
              .isFinite();
        }
      }
    } catch (TranslateException e) {
      throw new AssertionError(e);
    }
  }

  /** An autoencoder whose decoder is its encoder's weight, transposed. */
  private static final class Tied extends AbstractBlock {
    private final Block encoder;
    private final boolean readsFirst;

    Tied(Block encoder, boolean readsFirst) {
      this.encoder = addChildBlock("encoder", encoder);
      this.readsFirst = readsFirst;
    }

    @Override
    protected NDList forwardInternal(
        ParameterStore store, NDList x, boolean training, PairList<String, Object> params) {
      Supplier<NDArray> weight =
          () ->
              store.getValue(encoder.getParameters().get("weight"), x.head().getDevice(), training);
      NDArray early = readsFirst ? weight.get() : null;
      NDArray code = encoder.forward(store, x, training).head();
      return new NDList(code.matMul(readsFirst ? early : weight.get()));
    }

    @Override
    protected void initializeChildBlocks(NDManager manager, DataType type, Shape... shapes) {
      encoder.initialize(manager, type, shapes);
    }

    @Override
    public Shape[] getOutputShapes(Shape[] shapes) {
      return shapes;
    }
  }

  @Test
  void aStoreThatHasServedThePlainNetworkServesTheConstrainedOne() {
    Block stock = new SequentialBlock().add(Linear.builder().setUnits(2).build());
    ParameterStore store = new ParameterStore(manager, false);
    NDList x = new NDList(manager.eye(4));
    stock.forward(store, x, true);
    Block constrained =
        Constraints.constrain(
            stock, "01Linear_weight", Constraint.on(Manifolds::oblique).withScale(2));
    assertClose(constrained.forward(store, x, true).head().norm(new int[] {0}), vector(2, 2), 1e-6);
  }

  private void trainsAndExportsAlike(Block network, Method method) {
    NDArray x = Nets.floats(manager, 1, 16, 4);
    Optimizer adam = Optimizers.adam().optLearningRateTracker(step -> 0.02f / step).build();
    try (Lesson lesson =
        new Lesson(network, method.config(network, Loss.l2Loss(), adam), 1, 1, 4)) {
      assertThat(lesson.step(x, x)).isGreaterThan(lesson.repeat(20, x, x));
      Nets.assertSameOutputs(
          Nets.run(Constraints.export(network, manager), new NDList(x), false),
          Nets.run(network, new NDList(x), false),
          0.02);
    }
  }

  @ParameterizedTest
  @CsvSource({"DISSOLVE, false", "DISSOLVE, true", "PULL_BACK, false", "PULL_BACK, true"})
  void aTiedWeightIsTheOneInUseOrIsRefused(Method method, boolean readsFirst) {
    Function<ManifoldFamily, Block> tied =
        family ->
            new Tied(ManifoldDense.builder().setUnits(2).optManifold(family).build(), readsFirst);
    String advice = "call Constraints.constrain on a block that holds both";
    assertThatThrownBy(() -> trainsAndExportsAlike(tied.apply(Manifolds::simplex), method))
        .hasMessageContaining(advice);
    assertThatThrownBy(
            () ->
                Nets.run(
                    ready(tied.apply(Manifolds::simplex), method, 1, 4),
                    new NDList(manager.eye(4)),
                    false))
        .hasMessageContaining(advice);
    if (method == Method.PULL_BACK) {
      trainsAndExportsAlike(tied.apply(Manifolds::stiefel), method);
    } else {
      assertThatThrownBy(() -> trainsAndExportsAlike(tied.apply(Manifolds::stiefel), method))
          .hasMessageContainingAll(advice, "pullBack");
    }
    trainsAndExportsAlike(
        Constraints.constrain(
            new Tied(Linear.builder().setUnits(2).build(), readsFirst),
            "01encoder_weight",
            Constraint.on(Manifolds::simplex)),
        method);
  }
}
