package dev.solvent.optimizers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDScope;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class OptimizersTest extends WithManager {
  @ParameterizedTest
  @MethodSource("dev.solvent.optimizers.Session#allOptimizers")
  void stepsClearTheGradientCountAsAChangeAndKeepNothingNew(Function<Block, Optimizer> optimizer) {
    try (Session session = new Session(optimizer, 1)) {
      NDArray weight = session.network.getParameters().valueAt(0).getArray();
      session.train(0, 1);
      int live = Memory.liveArrays(session.model.getNDManager());
      for (int step = 1; step < 14; step++) {
        long version = TorchAutograd.version(weight);
        session.train(step, step + 1);
        assertThat(TorchAutograd.version(weight)).isGreaterThan(version);
      }
      assertThat(Memory.liveArrays(session.model.getNDManager())).isEqualTo(live);
      assertThat(weight.getGradient().toFloatArray()).containsOnly(0f);
    }
  }

  static Stream<OptimizerBuilder<?>> builders() {
    return Stream.of(
        Optimizers.sgd().optMomentum(0.9),
        Optimizers.adam(),
        Optimizers.adamW(),
        Optimizers.radam(),
        Optimizers.adaMod(),
        Optimizers.diffGrad(),
        Optimizers.yogi(),
        Optimizers.ranger());
  }

  @ParameterizedTest
  @MethodSource("builders")
  void aLateWeightHasItsOwnCountAndLayoutAndScopesDoNotMatter(OptimizerBuilder<?> builder) {
    Optimizer optimizer = builder.optWeightDecay(0.1).build();
    NDArray early = random(manager, 1, 3, 20);
    NDArray late = NativeArrays.copy(early.transpose(), manager).transpose();
    for (int step = 0; step < 9; step++) {
      optimizer.update("early", early, random(manager, step, 3, 20));
    }
    for (int step = 0; step < 9; step++) {
      try (NDScope scope = new NDScope()) {
        NDArray gradient =
            NativeArrays.copy(random(manager, step, 3, 20).transpose(), manager).transpose();
        optimizer.update("late", late, gradient);
        assertClose(gradient, random(manager, step, 3, 20), 0);
      }
    }
    assertClose(late, early, 1e-15);
  }

  @ParameterizedTest
  @ValueSource(strings = {"radam", "diffGrad", "yogi", "adaMod", "ranger"})
  void weightDecayIsCoupledOrDecoupledAsDocumented(String name) throws Exception {
    AdamBuilder builder =
        ((AdamBuilder) Optimizers.class.getMethod(name).invoke(null)).optLearningRate(0.1);
    boolean decoupled = name.equals("adaMod") || name.equals("ranger");
    Optimizer plain =
        name.equals("ranger")
            ? new RuleOptimizer(builder.rule(), (id, step) -> 0.1, 0, false, null)
            : builder.build();
    Optimizer decaying = new RuleOptimizer(builder.rule(), (id, step) -> 0.1, 0.3, false, null);
    NDArray expected = vector(1, -2);
    NDArray actual = vector(1, -2);
    for (int step = 0; step < 10; step++) {
      NDArray gradient = random(manager, step, 2);
      decaying.update("w", actual, gradient);
      plain.update(
          "w",
          decoupled ? expected.muli(0.97) : expected,
          decoupled ? gradient : gradient.add(expected.mul(0.3)));
    }
    assertClose(actual, expected, 1e-14);
  }

  @Test
  void lookaheadGoesHalfwayEveryFifthStep() {
    Optimizer optimizer = Optimizers.lookahead(Optimizers.sgd().optLearningRate(1).build()).build();
    NDArray x = vector(0);
    List<Double> path = new ArrayList<>();
    for (int step = 0; step < 10; step++) {
      optimizer.update("x", x, vector(-1));
      path.add(x.getDouble());
    }
    assertThat(path).containsExactly(1.0, 2.0, 3.0, 4.0, 2.5, 3.5, 4.5, 5.5, 6.5, 5.0);
  }

  @Test
  void lookaheadTakesItsPeriodAndItsShare() {
    Optimizer optimizer =
        Optimizers.lookahead(Optimizers.sgd().optLearningRate(1).build())
            .optSyncPeriod(2)
            .optSlowStep(0.25)
            .build();
    NDArray x = vector(0);
    IntStream.range(0, 4).forEach(step -> optimizer.update("x", x, vector(-1)));
    assertThat(x.getDouble()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-3, 1e3})
  void clippingLimitsTheJointNormAndKeepsTheDirection(double limit) {
    Supplier<Block> net =
        () ->
            new SequentialBlock()
                .add(Linear.builder().setUnits(4).build())
                .add(Linear.builder().setUnits(2).build());
    try (Session free =
            new Session(net.get(), n -> Optimizers.sgd().optLearningRate(1).build(), 1);
        Session clipped =
            new Session(
                net.get(),
                n -> Optimizers.sgd().optLearningRate(1).optClipGradientNorm(limit, n).build(),
                1)) {
      NDArray start = vector(free.weights());
      free.train(0, 1);
      clipped.train(0, 1);
      NDArray step = vector(free.weights()).sub(start);
      assertClose(
          vector(clipped.weights()).sub(start),
          step.mul(Math.min(1, limit / step.norm().getDouble())),
          2e-7);
    }
  }

  @Test
  void badSettingsAreRefused() {
    assertThatThrownBy(() -> Optimizers.adam().optLearningRate(-1)).hasMessageContaining("-1");
    assertThatThrownBy(() -> Optimizers.adam().optBeta2(1)).hasMessageContaining("beta2");
    assertThatThrownBy(() -> Optimizers.sgd().optNesterov(true).build())
        .hasMessageContaining("momentum");
    assertThatThrownBy(() -> Optimizers.adam().build().update("w", vector(1, 2), vector(1)))
        .hasMessageContainingAll("(2)", "(1)");
    assertThatThrownBy(
            () ->
                Optimizers.adam()
                    .optLearningRateTracker(step -> Float.NaN)
                    .build()
                    .update("w", vector(1), vector(1)))
        .hasMessageContaining("NaN");
  }
}
