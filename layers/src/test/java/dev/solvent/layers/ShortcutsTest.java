package dev.solvent.layers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.weights.LargeProducts;
import dev.solvent.testing.WithManager;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each fast path of training gives the outputs and gradients of forming A(W) plainly. */
class ShortcutsTest extends WithManager {
  static Stream<Arguments> layers() {
    Shape image = new Shape(2, 6, 3, 3);
    return Stream.of(
        Arguments.of(
            ManifoldConv1d.builder().setFilters(4).setKernelShape(new Shape(3)),
            new Shape(2, 6, 5)),
        Arguments.of(
            ManifoldConv2d.builder()
                .setFilters(4)
                .setKernelShape(new Shape(3, 3))
                .optPadding(new Shape(1, 1))
                .optScale(1.5),
            image),
        Arguments.of(
            ManifoldConv2d.builder().setFilters(4).setKernelShape(new Shape(2, 3)).optBias(false),
            image),
        Arguments.of(
            ManifoldConv2d.builder().setFilters(4).setKernelShape(new Shape(3, 3)).optGroups(2),
            image),
        Arguments.of(
            ManifoldConv3d.builder().setFilters(3).setKernelShape(new Shape(2, 2, 2)),
            new Shape(2, 5, 3, 2, 4)),
        Arguments.of(
            ManifoldConv2dTranspose.builder().setFilters(4).setKernelShape(new Shape(3, 3)),
            new Shape(1, 6, 2, 3)),
        Arguments.of(
            ManifoldConv2d.builder()
                .setFilters(250)
                .setKernelShape(new Shape(3, 3))
                .optPadding(new Shape(1, 1)),
            new Shape(40, 70, 3, 3)),
        Arguments.of(
            ManifoldConv2d.builder().setFilters(4).setKernelShape(new Shape(3, 3)).optGain(true),
            image),
        Arguments.of(ManifoldDense.builder().setUnits(4).optGain(true), new Shape(3, 7)),
        Arguments.of(ManifoldDense.builder().setUnits(256), new Shape(64, 1100)),
        Arguments.of(ManifoldDense.builder().setUnits(1100), new Shape(70, 250)));
  }

  @ParameterizedTest
  @MethodSource("layers")
  void aShortcutAgreesWithThePlainForm(LayerBuilder<?, ?> builder, Shape shape) {
    Block layer = builder.optPenalty(0.3).build();
    layer.initialize(manager, DataType.FLOAT32, shape);
    Nets.perturb(layer, 0.02);
    NDArray input = random(manager, 1, shape.getShape()).toType(DataType.FLOAT32, false);
    input.setRequiresGradient(true);
    Nets.assertSameOutputs(
        pass(layer, input, TorchAutograd::firstOrder),
        pass(layer, input, TorchAutograd::secondOrder),
        2e-5);
  }

  @ParameterizedTest
  @CsvSource({"32, 37, 5", "7, 100, 19", "48, 1600, 33"})
  void aProductAsAConvolutionIsTheProduct(int rows, int inner, int columns) {
    Tensor a = Tensor.of(random(manager, 1, inner, rows)).transpose();
    Tensor b = Tensor.of(random(manager, 2, columns, inner));
    assertClose(
        LargeProducts.byConvolution(a.toType(DataType.FLOAT32), b.toType(DataType.FLOAT32)).array(),
        a.matMul(b.transpose()).array(),
        1e-5);
  }

  /** The output, and the gradient by each parameter and the input. */
  private static NDList pass(Block layer, NDArray input, Supplier<TorchAutograd> scope) {
    NDList results;
    try (TorchAutograd recording = scope.get()) {
      results = Nets.run(layer, new NDList(input), true);
      TorchAutograd.backward(
          Constraints.penalize(Nets.wavyLoss(), layer).evaluate(results, results));
    }
    Stream.concat(
            layer.getParameters().values().stream().map(Parameter::getArray), Stream.of(input))
        .forEach(
            leaf -> {
              results.add(NativeArrays.copy(leaf.getGradient(), input.getManager()));
              JniUtils.zeroGrad((PtNDArray) leaf);
            });
    return results;
  }
}
