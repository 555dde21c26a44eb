package dev.solvent.layers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.testing.WithManager;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/**
 * The layers that DJL lacks, against torch.nn of PyTorch 1.13 in float64. Element i of parameter k
 * is sin(0.7 i + k), inputs count from k = 100, and the outputs are summed with weights cos i.
 */
class MissingLayersTest extends WithManager {
  @Test
  void transposedConvolutions() {
    check(
        transposed(ManifoldConv1dTranspose.builder(), 1),
        60,
        2.6565700153045366,
        new Shape(2, 4, 3));
    check(
        transposed(ManifoldConv2dTranspose.builder(), 2),
        360,
        3.38365832271698,
        new Shape(2, 4, 3, 2));
    check(
        transposed(ManifoldConv3dTranspose.builder(), 3),
        720,
        -17.300802805593293,
        new Shape(2, 4, 3, 2, 2));
  }

  @Test
  void bilinearAndDenseOverSeveralAxes() {
    check(
        ManifoldBilinear.builder().setUnits(4),
        20,
        1.1070472385282866,
        new Shape(5, 3),
        new Shape(5, 2));
    check(
        ManifoldDenseGeneral.builder().setUnits(2, 3).optAxes(1, -1),
        48,
        19.472454360965468,
        new Shape(2, 3, 4, 2));
  }

  @Test
  void stackedBidirectionalLayersWithBiases() {
    check(
        ManifoldRNN.builder()
            .setStateSize(2)
            .setNumLayers(2)
            .optBidirectional(true)
            .optReturnState(true),
        48,
        3.174191336875333,
        new Shape(2, 4, 3));
    check(
        ManifoldGRU.builder()
            .setStateSize(2)
            .setNumLayers(2)
            .optBidirectional(true)
            .optReturnState(true),
        48,
        -0.7415378192457258,
        new Shape(2, 4, 3));
    check(
        ManifoldLSTM.builder()
            .setStateSize(2)
            .setNumLayers(2)
            .optBidirectional(true)
            .optReturnState(true),
        64,
        1.6742220064809197,
        new Shape(2, 4, 3));
  }

  @Test
  void cells() {
    check(
        ManifoldRNNCell.builder().setStateSize(2),
        4,
        -0.542460719935357,
        new Shape(2, 3),
        new Shape(2, 2));
    check(
        ManifoldGRUCell.builder().setStateSize(2),
        4,
        -0.29819826513866143,
        new Shape(2, 3),
        new Shape(2, 2));
    check(
        ManifoldLSTMCell.builder().setStateSize(2),
        8,
        0.3090841287462698,
        new Shape(2, 3),
        new Shape(2, 2),
        new Shape(2, 2));
  }

  private static LayerBuilder<?, ?> transposed(ConvolutionBuilder<?> builder, int d) {
    return builder
        .setFilters(6)
        .optGroups(2)
        .setKernelShape(new Shape(2, 3, 1).slice(0, d))
        .optStride(new Shape(2, 1, 1).slice(0, d))
        .optPadding(new Shape(1, 0, 0).slice(0, d))
        .optOutPadding(new Shape(1, 0, 0).slice(0, d))
        .optDilation(new Shape(1, 2, 1).slice(0, d));
  }

  private void check(LayerBuilder<?, ?> builder, int count, double expected, Shape... shapes) {
    for (DataType type : List.of(DataType.FLOAT64, DataType.FLOAT32)) {
      Block block = builder.buildUnconstrained();
      block.initialize(manager, type, shapes);
      List<Parameter> parameters = block.getParameters().values();
      for (int k = 0; k < parameters.size(); k++) {
        NativeArrays.assign(
            parameters.get(k).getArray(), wave(parameters.get(k).getShape(), k, type));
      }
      NDList inputs =
          new NDList(
              IntStream.range(0, shapes.length)
                  .mapToObj(k -> wave(shapes[k], 100 + k, type))
                  .toList());
      double[] outputs =
          Nets.run(block, inputs, false).stream()
              .flatMapToDouble(y -> Arrays.stream(NativeArrays.toDoubles(y)))
              .toArray();
      assertThat(outputs).hasSize(count);
      assertThat(IntStream.range(0, count).mapToDouble(i -> outputs[i] * Math.cos(i)).sum())
          .isCloseTo(expected, within(type == DataType.FLOAT64 ? 1e-11 : 1e-4));
    }
  }

  private NDArray wave(Shape shape, int k, DataType type) {
    return NativeArrays.of(
        manager,
        type,
        shape,
        LongStream.range(0, shape.size()).mapToDouble(i -> Math.sin(0.7 * i + k)).toArray());
  }
}
