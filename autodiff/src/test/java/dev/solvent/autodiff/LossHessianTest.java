package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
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
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.pooling.Pool;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LossHessianTest extends WithManager {
  @Test
  void leastSquaresHasItsClosedFormHessianEvenAfterACollection() {
    Block linear = Linear.builder().setUnits(1).optBias(false).build();
    linear.initialize(manager, DataType.FLOAT64, new Shape(1, 60));
    NDArray data = random(manager, 1, 80, 60);
    NDArray exact = data.transpose().matMul(data).div(80.0);
    NDArray v = random(manager, 2, 1, 60);
    try (LossHessian hessian =
        LossHessian.of(
            linear, Loss.l2Loss(), new NDList(data), new NDList(random(manager, 3, 80, 1)))) {
      Memory.collectAndOverwrite();
      assertClose(hessian.hvp(new NDList(v)).head(), v.matMul(exact), 1e-13);
      assertThat(hessian.largestEigenvalue())
          .isCloseTo(
              LinearAlgebra.eigh(Tensor.of(exact)).values().get(-1).toDouble(), within(1e-9));
    }
  }

  @Test
  void theLargestEigenvalueIsNotTheLargestMagnitude() {
    NDArray spectrum = vector(IntStream.range(0, 300).mapToDouble(i -> 1 - i / 30.0).toArray());
    Lanczos.Estimate largest =
        Lanczos.largest(Tensor.of(spectrum)::mul, random(manager, 1, 300), 1e-10, 1000);
    assertThat(largest.value()).isCloseTo(1, within(1e-9));
    assertThat(Math.abs(largest.vector().getDouble(0))).isCloseTo(1, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aConvolutionalNetworkMatchesDifferencesOfGradientsAndIsLeftAlone(boolean training) {
    Engine.getInstance().setRandomSeed(1);
    Block net =
        new SequentialBlock()
            .add(Conv2d.builder().setFilters(3).setKernelShape(new Shape(3, 3)).build())
            .add(BatchNorm.builder().build())
            .add(Activation.tanhBlock())
            .add(Pool.avgPool2dBlock(new Shape(2, 2)))
            .add(Blocks.batchFlattenBlock())
            .add(Linear.builder().setUnits(4).build());
    net.initialize(manager, DataType.FLOAT64, new Shape(1, 2, 6, 6));
    net.getParameters().valueAt(1).freeze(true);
    NDList data = new NDList(random(manager, 1, 5, 2, 6, 6));
    NDList labels = new NDList(manager.create(new long[] {0, 3, 1, 2, 3}));
    Supplier<LossHessian> record =
        () -> LossHessian.of(net, Loss.softmaxCrossEntropyLoss(), data, labels, training);
    List<NDArray> trainable =
        net.getParameters().values().stream()
            .filter(Parameter::requiresGradient)
            .map(Parameter::getArray)
            .toList();
    NDList direction =
        new NDList(
            trainable.stream()
                .map(w -> random(manager, w.size(), w.getShape().getShape()))
                .toList());
    DoubleFunction<NDList> gradientAfterMoving =
        step -> {
          for (int i = 0; i < trainable.size(); i++) {
            NativeArrays.assign(trainable.get(i), trainable.get(i).add(direction.get(i).mul(step)));
          }
          try (LossHessian moved = record.get()) {
            return moved.gradient();
          }
        };

    try (LossHessian hessian = record.get()) {
      NDList ahead = gradientAfterMoving.apply(1e-5);
      NDList behind = gradientAfterMoving.apply(-2e-5);
      NDList product = hessian.hvp(direction);
      assertThat(hessian.parameterNames()).hasSize(5).doesNotContain("01Conv2d_bias");
      for (int i = 0; i < product.size(); i++) {
        assertClose(product.get(i), ahead.get(i).sub(behind.get(i)).div(2e-5), 1e-7);
      }
      assertThatThrownBy(() -> hessian.hvp(data)).hasMessageContaining("01Conv2d_weight");
    }
    assertThat(net.getParameters().get("02BatchNorm_runningMean").getArray().toDoubleArray())
        .containsOnly(0);
    assertThat(NativeArrays.toDoubles(trainable.get(0).getGradient())).containsOnly(0);
  }

  @Test
  void aLossWithNoCurvatureGivesZerosAndLeavesNothing() {
    Block linear = Linear.builder().setUnits(1).build();
    linear.initialize(manager, DataType.FLOAT32, new Shape(1, 2));
    NDList data = new NDList(manager.ones(new Shape(3, 2)));
    NDList labels = new NDList(manager.full(new Shape(3, 1), 50f));
    int before = Memory.liveArrays(manager);
    try (LossHessian hessian = LossHessian.of(linear, Loss.l1Loss(), data, labels)) {
      assertThat(hessian.largestEigenvalue()).isZero();
    }
    assertThat(Memory.liveArrays(manager)).isEqualTo(before);
  }
}
