package dev.solvent.layers;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.pooling.Pool;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import ai.djl.training.GradientCollector;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Logs;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MixedPrecisionTest extends WithManager {
  /** Every kind of block: narrow ones, and a function that would end the JVM on bfloat16. */
  private static Block network() {
    Shape kernel = new Shape(3, 3);
    return new SequentialBlock()
        .add(Conv2d.builder().setFilters(16).setKernelShape(kernel).build())
        .addAll(
            BatchNorm.builder().build(),
            Activation.reluBlock(),
            Pool.maxPool2dBlock(new Shape(2, 2)))
        .add(
            ManifoldConv2d.builder()
                .setFilters(8)
                .setKernelShape(kernel)
                .optPadding(new Shape(1, 1))
                .optGain(true)
                .build())
        .addSingleton(x -> x.add(x.zerosLike()))
        .add(
            OrthogonalConv2d.builder()
                .setFilters(4)
                .setKernelShape(kernel)
                .optPadding(new Shape(1, 1))
                .optCircular(true)
                .build())
        .add(
            ManifoldConv2dTranspose.builder()
                .setFilters(2)
                .setKernelShape(kernel)
                .optBias(false)
                .build())
        .add(Blocks.batchFlattenBlock())
        .add(
            new ParallelBlock(both -> new NDList(both.get(0).head().add(both.get(1).head())))
                .addAll(
                    ManifoldDense.builder().setUnits(6).build(),
                    ManifoldDenseGeneral.builder().setUnits(6).build()))
        .add(ManifoldDense.builder().setUnits(9).build())
        .add(ManifoldGRUCell.builder().setStateSize(5).build())
        .add(Linear.builder().setUnits(3).build());
  }

  private NDList pass(Block block, NDList x) {
    NDList results = new NDList();
    try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
      results.addAll(Nets.run(block, x, true));
      collector.backward(Constraints.penalize(Nets.wavyLoss(), block).evaluate(x, results));
    }
    for (Parameter parameter : block.getParameters().values()) {
      if (parameter.requiresGradient()) {
        results.add(NativeArrays.copy(parameter.getArray().getGradient(), manager));
        JniUtils.zeroGrad((PtNDArray) parameter.getArray());
      }
    }
    return results;
  }

  private static double distance(NDList a, NDList b) {
    Tensor first = Flattening.join(a.stream().map(Tensor::of).toList());
    Tensor second = Flattening.join(b.stream().map(Tensor::of).toList());
    return first.sub(second).norm().toDouble() / second.norm().toDouble();
  }

  @ParameterizedTest
  @EnumSource
  void trainingIsRightToBfloat16sDigitsAndAllElseIsAsItWas(Method method) throws Exception {
    Engine.getInstance().setRandomSeed(1);
    Block plain = network();
    Block mixed = MixedPrecision.bfloat16(plain);
    mixed.initialize(manager, DataType.FLOAT32, new Shape(1, 2, 8, 8));
    method.config(mixed, Nets.wavyLoss(), Optimizers.sgd().build());
    NDList x = new NDList(Nets.floats(manager, 1, 4, 2, 8, 8));

    List<NDList> narrow = new ArrayList<>();
    String log = Logs.during(() -> narrow.addAll(List.of(pass(mixed, x), pass(mixed, x))));
    assertThat(narrow.get(0)).allMatch(array -> array.getDataType() == DataType.FLOAT32);
    double error = distance(narrow.get(0), pass(plain, x));
    if (MixedPrecision.isSupported(manager.getDevice())) {
      assertThat(log).isEmpty();
      assertThat(error).isBetween(1e-4, 0.1);
    } else {
      assertThat(log).containsOnlyOnce("goes on in float32");
      assertThat(error).isLessThan(1e-5);
    }

    Nets.assertSameOutputs(Nets.run(mixed, x, false), Nets.run(plain, x, false), 0);
    assertThat(mixed.getParameters().keys()).isEqualTo(plain.getParameters().keys());
    assertThat(Nets.save(mixed)).isEqualTo(Nets.save(plain));
    assertThat(Constraints.export(mixed, manager)).isExactlyInstanceOf(SequentialBlock.class);
  }
}
