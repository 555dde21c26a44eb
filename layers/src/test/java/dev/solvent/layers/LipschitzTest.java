package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.LambdaBlock;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.pooling.Pool;
import ai.djl.training.GradientCollector;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.lipschitz.GroupSort;
import dev.solvent.layers.lipschitz.LipschitzBound;
import dev.solvent.layers.lipschitz.MarginLoss;
import dev.solvent.layers.lipschitz.NormPool2d;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class LipschitzTest extends WithManager {
  private Block ready(Block block, long... input) {
    block.initialize(manager, DataType.FLOAT32, new Shape(input));
    return block;
  }

  private NDArray output(Block block, NDArray x) {
    return Nets.run(block, new NDList(x), false).head();
  }

  @Test
  void thePartsHaveTheirValuesAndKeepTheGradientsLength() {
    NDArray row = manager.create(new float[][] {{1, 6, 4, 2, 3, 5}});
    assertClose(output(GroupSort.maxMin(), row).flatten(), vector(2, 6, 5, 1, 3, 4), 0);
    assertClose(output(GroupSort.of(3), row).flatten(), vector(4, 6, 3, 5, 1, 2), 0);
    NDArray image =
        manager.create(new float[] {3, 4, 0, 0, 9, 5, 12, 0, 1, 9}, new Shape(1, 1, 2, 5));
    assertClose(output(NormPool2d.of(new Shape(1, 2)), image).flatten(), vector(5, 0, 13, 1), 1e-7);
    for (Block part :
        List.of(GroupSort.maxMin(), GroupSort.of(3), NormPool2d.of(new Shape(2, 3)))) {
      NDArray x = Nets.floats(manager, 1, 2, 6, 4, 6);
      x.setRequiresGradient(true);
      try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
        NDArray y = Nets.run(part, new NDList(x), true).head();
        NDArray seed = Nets.floats(manager, 2, y.getShape().getShape());
        collector.backward(y.mul(seed).sum());
        assertClose(y.norm(), x.norm(), 1e-5);
        assertClose(x.getGradient().norm(), seed.norm(), 1e-5);
      }
    }
    assertThatThrownBy(() -> output(GroupSort.of(4), row))
        .hasMessageContainingAll("multiple of 4", "(1, 6)");
  }

  @Test
  void theMarginLossIsTheCrossEntropyOfLoweredScores() {
    NDList scores = new NDList(manager.create(new float[][] {{1, 0}, {0.5f, 0.25f}}));
    assertThat(
            (double)
                new MarginLoss(0.5, 4)
                    .evaluate(new NDList(manager.create(new float[] {0, 1})), scores)
                    .getFloat())
        .isCloseTo((Math.log1p(Math.exp(-2)) + Math.log1p(Math.exp(3))) / 2, within(1e-6));
    assertThatThrownBy(
            () ->
                new MarginLoss(0.5, 4)
                    .evaluate(new NDList(manager.create(new long[] {0, 2})), scores))
        .hasMessageContaining("index 2");
  }

  @Test
  void theBoundOfAnyConvolutionIsAboveItsNormAndNotFarAbove() {
    SplittableRandom random = new SplittableRandom(1);
    for (int trial = 0; trial < 12; trial++) {
      int groups = random.nextInt(1, 3);
      boolean dilated = trial % 4 == 3;
      Block convolution =
          Conv2d.builder()
              .setFilters(groups * random.nextInt(1, 4))
              .setKernelShape(new Shape(random.nextInt(1, 4), random.nextInt(1, 5)))
              .optStride(new Shape(random.nextInt(1, 3), random.nextInt(1, 4)))
              .optDilation(new Shape(1, dilated ? 2 : 1))
              .optPadding(new Shape(2, 3))
              .optGroups(groups)
              .build();
      Shape image = new Shape(2, 12, 15);
      double norm =
          OrthogonalConv2dTest.singularValues(ready(convolution, 1, 2, 12, 15), image, manager)[0];
      assertThat(LipschitzBound.of(convolution).constant())
          .isBetween(norm * (1 - 1e-6), norm * (dilated ? 2 : 1.15));
    }
  }

  @Test
  void stockBlocksHaveTheirKnownConstants() {
    Block linear = ready(Linear.builder().setUnits(2).build(), 1, 2);
    NativeArrays.assign(
        linear.getParameters().valueAt(0).getArray(),
        manager.create(new float[][] {{3, 0}, {0, 4}}));
    LipschitzBound bound = LipschitzBound.of(linear, 0.5, 2);
    assertThat(bound.constant()).isCloseTo(8, within(1e-8));
    assertClose(
        bound.radii(manager.create(new float[][] {{1, 6}, {2, 2}, {Float.NaN, 0}})),
        new double[] {0.5, 0, 0},
        1e-8);

    Block norm = ready(BatchNorm.builder().optEpsilon(0.25f).build(), 1, 2);
    NativeArrays.assign(
        norm.getParameters().get("runningVar").getArray(), manager.create(new float[] {0, 3}));
    Block chain =
        new SequentialBlock()
            .addAll(
                norm,
                Activation.sigmoidBlock(),
                Pool.maxPool2dBlock(new Shape(3, 3), new Shape(1, 2)),
                Pool.maxPool2dBlock(new Shape(2, 2)),
                Activation.reluBlock(),
                Blocks.batchFlattenBlock());
    assertThat(LipschitzBound.of(chain).constant())
        .isCloseTo(2 * 0.25 * Math.sqrt(6), within(1e-8));
  }

  @Test
  void aBlockThatItDoesNotKnowIsRefusedByName() {
    Map<String, Block> unknown =
        Map.of(
            "function ReLU at 02SequentialBlock_01LambdaBlock",
                new LambdaBlock(x -> new NDList(x.head().mul(9)), "ReLU"),
            "function batchFlatten", LambdaBlock.singleton(x -> x.mul(9), "batchFlatten"),
            "function GELU", Activation.geluBlock(),
            "ParallelBlock",
                new ParallelBlock(both -> both.get(0), List.of(Blocks.identityBlock())),
            "Constraints.export", ready(ManifoldDense.builder().setUnits(2).build(), 1, 2));
    unknown.forEach(
        (name, block) ->
            assertThatThrownBy(
                    () ->
                        LipschitzBound.of(
                            new SequentialBlock()
                                .addAll(Activation.reluBlock(), new SequentialBlock().add(block))))
                .hasMessageContaining(name));
  }

  @Test
  void noAttackChangesAPredictionWithinItsRadiusAndTheBoundNoticesAScaledWeight() {
    Block network =
        new SequentialBlock()
            .add(
                OrthogonalConv2d.builder()
                    .setFilters(8)
                    .setKernelShape(new Shape(3, 3))
                    .optPadding(new Shape(1, 1))
                    .build())
            .addAll(GroupSort.maxMin(), NormPool2d.of(new Shape(2, 2)), Blocks.batchFlattenBlock())
            .addAll(
                ManifoldDense.builder().setUnits(16).build(),
                GroupSort.of(4),
                ManifoldDense.builder().setUnits(3).build());
    double deviation = 0.5;
    NDArray labels = manager.arange(60f).mod(3);
    NDArray pixels =
        Nets.floats(manager, 1, 3, 1, 4, 4)
            .tile(new long[] {20, 1, 1, 1})
            .add(Nets.floats(manager, 2, 60, 1, 4, 4).mul(0.3));
    Optimizer adam = Optimizers.adam().optLearningRate(0.01).build();
    Block exported;
    try (Lesson lesson =
        new Lesson(
            network, Method.PULL_BACK.config(network, new MarginLoss(3, 1), adam), 1, 1, 1, 4, 4)) {
      lesson.repeat(100, pixels.div(deviation), labels);
      exported = Constraints.export(network, manager);
    }
    LipschitzBound bound = LipschitzBound.of(exported, deviation);
    assertThat(bound.constant()).isCloseTo(2, within(1e-4));
    assertThat(flipped(exported, bound, pixels, deviation, 0.999)).isZero();
    // The attack is real, and the radii are of use: at twice their size it succeeds.
    assertThat(flipped(exported, bound, pixels, deviation, 2)).isGreaterThan(30);

    NDArray kernel = exported.getParameters().valueAt(0).getArray();
    NativeArrays.assign(kernel, kernel.mul(3));
    LipschitzBound scaled = LipschitzBound.of(exported, deviation);
    assertThat(scaled.constant()).isCloseTo(6, within(3e-4));
    assertThat(flipped(exported, scaled, pixels, deviation, 0.999)).isZero();
    assertThat(flipped(exported, bound, pixels, deviation, 0.999)).isPositive();
  }

  /** How many predictions projected gradient descent changes within a multiple of their radii. */
  private long flipped(
      Block network, LipschitzBound bound, NDArray pixels, double deviation, double multiple) {
    NDArray scores = output(network, pixels.div(deviation));
    NDArray answers = scores.argMax(1);
    NDArray others = answers.oneHot(3).mul(-1e6f);
    Tensor limit = Tensor.of(pixels).constant(bound.radii(scores), 60, 1, 1, 1).mul(multiple);
    int[] picture = {1, 2, 3};
    Tensor change = Tensor.of(pixels).zerosLike();
    NDArray ever = answers.neq(answers);
    for (int step = 0; step < 30; step++) {
      NDArray x = NativeArrays.copy(Tensor.of(pixels).add(change).div(deviation).array(), manager);
      x.setRequiresGradient(true);
      try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
        NDArray now = output(network, x);
        ever = ever.logicalOr(now.argMax(1).neq(answers));
        collector.backward(
            now.add(others).max(new int[] {1}).sum().sub(now.mul(answers.oneHot(3)).sum()));
      }
      Tensor slope = Tensor.of(x.getGradient());
      change = change.addScaled(slope.div(slope.norm(picture, true)).mul(limit), 0.2);
      change = change.mul(limit.div(change.norm(picture, true)).minimum(1));
    }
    return ever.sum().getLong();
  }
}
