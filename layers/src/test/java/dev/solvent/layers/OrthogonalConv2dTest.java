package dev.solvent.layers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.layers.lipschitz.LipschitzBound;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.WithManager;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Singular values are those of the operator's matrix, which its outputs on unit images give. */
class OrthogonalConv2dTest extends WithManager {
  static double[] singularValues(Block layer, Shape image, NDManager manager) {
    NDArray units = manager.eye((int) image.size()).reshape(new Shape(-1).addAll(image));
    NDArray moved =
        Nets.run(layer, new NDList(units), false)
            .head()
            .sub(Nets.run(layer, new NDList(units.zerosLike()), false).head());
    return LinearAlgebra.svd(Tensor.of(moved).toType(DataType.FLOAT64).reshape(image.size(), -1))
        .values()
        .toDoubles();
  }

  private static OrthogonalConv2d.Builder builder(
      int filters, int height, int width, int stride, int groups) {
    return OrthogonalConv2d.builder()
        .setFilters(filters)
        .setKernelShape(new Shape(height, width))
        .optStride(new Shape(stride, stride))
        .optPadding(new Shape((height - stride + 1) / 2, (width - stride + 1) / 2))
        .optGroups(groups);
  }

  @ParameterizedTest
  @CsvSource({
    "4, 4, 3, 3, 1, 1", "2, 7, 3, 3, 1, 1", "7, 2, 3, 5, 1, 1", "1, 1, 3, 3, 1, 1",
        "1, 6, 3, 1, 1, 1", "3, 3, 1, 1, 1, 1",
    "4, 4, 3, 3, 1, 4", "4, 6, 3, 3, 1, 2", "2, 8, 2, 2, 2, 1", "3, 5, 3, 3, 2, 1",
        "2, 9, 3, 4, 2, 1", "1, 19, 4, 4, 2, 1",
    "4, 26, 5, 3, 2, 2", "2, 4, 4, 5, 3, 1"
  })
  void afterTrainingEitherWayTheExportIsOrthogonalAsAnOperator(
      int channels, int filters, int height, int width, int stride, int groups) throws Exception {
    Shape image = new Shape(channels, 6, 6);
    for (Method method : Method.values()) {
      for (boolean circular : new boolean[] {true, false}) {
        OrthogonalConv2d.Builder builder =
            builder(filters, height, width, stride, groups).optCircular(circular);
        Block layer = builder.build();
        NDArray x = Nets.floats(manager, 1, 3, channels, 6, 6);
        NDArray y =
            Nets.floats(
                manager, 2, layer.getOutputShapes(new Shape[] {x.getShape()})[0].getShape());
        Optimizer adam = Optimizers.adam().optLearningRate(0.005).build();
        try (Lesson lesson =
            new Lesson(layer, method.config(layer, Loss.l2Loss(), adam), 1, 1, channels, 6, 6)) {
          assertThat(lesson.step(x, y)).isGreaterThan(lesson.repeat(4, x, y));
          Block exported = Constraints.export(layer, manager);
          assertThat(exported).isExactlyInstanceOf(circular ? SequentialBlock.class : Conv2d.class);
          assertThat(Constraints.feasibility(layer, exported)).isLessThan(2e-6);
          NDList outputs = Nets.run(layer, new NDList(x), false);
          Nets.assertSameOutputs(
              Nets.run(
                  Nets.load(builder.buildUnconstrained(), manager, Nets.save(exported)),
                  new NDList(x),
                  false),
              outputs,
              0.05);
          Nets.assertSameOutputs(
              Nets.run(Nets.load(builder.build(), manager, Nets.save(layer)), new NDList(x), false),
              outputs,
              0);

          DoubleSummaryStatistics values =
              Arrays.stream(singularValues(exported, image, manager)).summaryStatistics();
          assertThat(values.getMax()).isLessThan(1 + 1e-5);
          assertThat(values.getMin()).isGreaterThanOrEqualTo(circular ? 1 - 1e-5 : 0);
          assertThat(LipschitzBound.of(exported).constant())
              .isBetween(values.getMax() - 1e-6, 1 + 1e-5);
        }
      }
    }
  }

  @Test
  void dilationKeepsItOrthogonal() {
    Block layer =
        builder(3, 3, 3, 1, 1)
            .optDilation(new Shape(2, 1))
            .optPadding(new Shape(2, 1))
            .optCircular(true)
            .build();
    layer.initialize(manager, DataType.FLOAT32, new Shape(1, 3, 7, 5));
    assertThat(Arrays.stream(singularValues(layer, new Shape(3, 7, 5), manager)))
        .hasSize(105)
        .allMatch(value -> Math.abs(value - 1) < 1e-5);
  }

  @Test
  void anOrthogonalKernelMatrixIsNotEnough() {
    Block reshaped =
        ManifoldConv2d.builder()
            .setFilters(8)
            .setKernelShape(new Shape(3, 3))
            .optPadding(new Shape(1, 1))
            .build();
    reshaped.initialize(manager, DataType.FLOAT32, new Shape(1, 8, 6, 6));
    double[] values = singularValues(reshaped, new Shape(8, 6, 6), manager);
    assertThat(values[0]).isGreaterThan(1.3);
    assertThat(values[values.length - 1]).isLessThan(0.1);
  }

  @Test
  void whatCannotBeOrthogonalIsRefused() {
    assertThatThrownBy(() -> builder(4, 1, 1, 2, 1).build())
        .hasMessageContaining("at least the stride");
    assertThatThrownBy(() -> builder(4, 3, 3, 2, 1).optDilation(new Shape(2, 2)).build())
        .hasMessageContaining("dilation");
    assertThatThrownBy(
            () -> builder(4, 3, 3, 1, 1).optPadding(new Shape(2, 2)).optCircular(true).build())
        .hasMessageContaining("from 2 to 2, not 4");
    assertThatThrownBy(
            () -> builder(4, 3, 3, 1, 1).optPadding(new Shape(0, 0)).optCircular(true).build())
        .hasMessageContaining("from 2 to 2, not 0");
    Block strided = builder(4, 3, 3, 2, 1).optCircular(true).build();
    strided.initialize(manager, DataType.FLOAT32, new Shape(1, 2, 6, 6));
    assertThatThrownBy(
            () -> Nets.run(strided, new NDList(Nets.floats(manager, 1, 1, 2, 5, 6)), false))
        .hasMessageContaining("must divide");
    assertThatThrownBy(
            () -> Nets.run(strided, new NDList(Nets.floats(manager, 1, 1, 3, 6, 6)), false))
        .hasMessageContaining("2 channels");
  }
}
