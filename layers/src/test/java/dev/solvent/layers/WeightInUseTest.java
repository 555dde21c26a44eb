package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.WithManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Reading and setting a weight, its gains, and the identity as its start. */
class WeightInUseTest extends WithManager {
  private Block ready(LayerBuilder<?, ?> builder, long... input) {
    Block block = builder.build();
    block.initialize(manager, DataType.FLOAT32, new Shape(input));
    return block;
  }

  @ParameterizedTest
  @MethodSource("dev.solvent.layers.ConstraintsTest#otherManifolds")
  void theWeightThatIsReadIsTheOneThatRunsAndCanBeSetElsewhere(ManifoldFamily family) {
    LayerBuilder<?, ?> builder =
        ManifoldDense.builder().setUnits(6).optBias(false).optManifold(family).optScale(2);
    Block first = ready(builder, 1, 6);
    Block second = ready(builder, 1, 6);
    NDList eye = new NDList(manager.eye(6));
    Nets.run(second, eye, false);
    Constraints.setWeight(second, "weight", Constraints.weight(first, "weight", manager));
    Nets.assertSameOutputs(Nets.run(second, eye, false), Nets.run(first, eye, false), 1e-4);
    Nets.perturb(first, 0.02);
    assertClose(
        Constraints.weight(first, "weight", manager).transpose(),
        Nets.run(first, eye, false).head(),
        1e-6);
  }

  @Test
  void aWeightThatIsSetIsProjectedAndItsRowLengthsGoIntoTheGains() {
    Block dense = ready(ManifoldDense.builder().setUnits(2).optGain(true), 1, 3);
    NDArray rows = manager.create(new float[][] {{0, 3, 4}, {-2, 0, 0}});
    Constraints.setWeight(dense, "weight", rows);
    assertClose(dense.getParameters().get("weight_gain").getArray(), vector(5, 2), 1e-6);
    assertClose(Constraints.weight(dense, "weight", manager), rows, 1e-6);

    Block tall = ready(ManifoldDense.builder().setUnits(8).optGain(true), 1, 4);
    NDArray stretched =
        Constraints.weight(ready(ManifoldDense.builder().setUnits(8), 1, 4), "weight", manager)
            .mul(manager.arange(1f, 9f).reshape(8, 1));
    Constraints.setWeight(tall, "weight", stretched);
    assertClose(Constraints.weight(tall, "weight", manager), stretched, 0.01);

    Block plain = ready(ManifoldDense.builder().setUnits(2), 1, 3);
    Constraints.setWeight(plain, "weight", rows);
    assertClose(
        Constraints.weight(plain, "weight", manager).flatten(),
        vector(0, 0.6, 0.8, -1, 0, 0),
        1e-6);
    assertThatThrownBy(() -> Constraints.setWeight(plain, "weight", rows.transpose()))
        .hasMessageContainingAll("(2, 3)", "(3, 2)");
    assertThatThrownBy(() -> Constraints.setWeight(plain, "weight", rows.zerosLike()))
        .hasMessageContaining("cannot be constrained");
    assertThatThrownBy(() -> Constraints.weight(plain, "bias", manager))
        .hasMessageContaining("it has [weight]");
  }

  @ParameterizedTest
  @EnumSource
  void gainsAreLearnedAndFoldedIntoTheExport(Method method) {
    Block dense =
        ManifoldDense.builder().setUnits(2).optBias(false).optGain(true).optPenalty(1).build();
    NDArray target = manager.create(new float[][] {{0, 1.8f, 2.4f}, {-0.5f, 0, 0}});
    Optimizer adam =
        Optimizers.adam().optLearningRateTracker(step -> 0.05f * (1 - step / 500f)).build();
    try (Lesson lesson = new Lesson(dense, method.config(dense, Loss.l2Loss(), adam), 1, 1, 3)) {
      lesson.repeat(500, manager.eye(3), target.transpose());
      Block exported = Constraints.export(dense, manager);
      assertThat(exported.getParameters().keys()).containsExactly("weight");
      assertClose(exported.getParameters().valueAt(0).getArray(), target, 5e-3);
      assertThat(Constraints.feasibility(dense, exported)).isLessThan(1e-6);
    }
  }

  @Test
  void anIdentityStartPassesItsInputOn() {
    NDList image = new NDList(Nets.floats(manager, 1, 2, 3, 5, 5));
    Block convolution =
        ready(
            ManifoldConv2d.builder()
                .setFilters(7)
                .setKernelShape(new Shape(3, 3))
                .optPadding(new Shape(1, 1))
                .optScale(2)
                .optIdentityStart(true),
            1,
            3,
            5,
            5);
    assertThat(Constraints.feasibility(convolution)).isZero();
    assertClose(Nets.run(convolution, image, false).head().get(":, :3"), image.head().mul(2), 1e-6);

    Block gru = ready(ManifoldGRUCell.builder().setStateSize(2).optIdentityStart(true), 1, 5);
    assertClose(
        Constraints.weight(gru, "h2h_WEIGHT", manager), manager.eye(2).tile(new long[] {3, 1}), 0);
    Block tall = ready(ManifoldDense.builder().setUnits(4).optIdentityStart(true), 1, 2);
    assertClose(Constraints.weight(tall, "weight", manager), manager.eye(4, 2, 0), 0);
    assertThatThrownBy(
            () ->
                ready(
                    ManifoldDense.builder()
                        .setUnits(4)
                        .optManifold(Manifolds::oblique)
                        .optIdentityStart(true),
                    1,
                    2))
        .hasMessageContainingAll("The identity", "a row is zero");
  }
}
