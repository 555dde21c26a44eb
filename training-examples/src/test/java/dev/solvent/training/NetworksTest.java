package dev.solvent.training;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import dev.solvent.layers.Constraints;
import dev.solvent.testing.WithManager;
import org.junit.jupiter.api.Test;

class NetworksTest extends WithManager {
  private static final LayerChoice ALL = new LayerChoice(true, true, 0.01);

  private long trainable(Block network, long... input) {
    network.initialize(manager, DataType.FLOAT32, new Shape(input));
    return network.getParameters().values().stream()
        .filter(Parameter::requiresGradient)
        .mapToLong(parameter -> parameter.getArray().size())
        .sum();
  }

  /** The counts are those of the same architectures written with torch.nn. */
  @Test
  void parameterCountsMatchPyTorch() {
    assertThat(trainable(LeNet.build(10, LayerChoice.NONE), 1, 1, 28, 28)).isEqualTo(499_786);
    assertThat(trainable(Vgg19.build(10, LayerChoice.NONE), 1, 3, 32, 32)).isEqualTo(20_565_834);
    assertThat(trainable(DenseNet121.build(100, LayerChoice.NONE), 1, 3, 32, 32))
        .isEqualTo(7_048_548);
  }

  @Test
  void aFullyConstrainedDenseNetExportsToStockBlocksWithTheSameOutputs() {
    Block network = DenseNet121.build(100, ALL);
    trainable(network, 1, 3, 32, 32);
    assertThat(Constraints.feasibilityByParameter(network)).hasSize(121);
    Block exported = Constraints.export(network, manager);
    assertThat(exported.toString()).doesNotContain("Manifold");
    NDList image = new NDList(random(manager, 1, 2, 3, 32, 32).toType(DataType.FLOAT32, false));
    ParameterStore store = new ParameterStore(manager, false);
    assertClose(
        exported.forward(store, image, true).head(),
        network.forward(store, image, true).head(),
        1e-3);
  }

  @Test
  void theOrthogonalRnnLearnsAShortCopyingTask() {
    assertThat(CopyingTask.recall(CopyingTask.Hidden.DISSOLVED, 5, 250)).isGreaterThan(0.5);
    assertThat(CopyingTask.recall(CopyingTask.Hidden.PULLED_BACK, 5, 250)).isGreaterThan(0.5);
  }
}
