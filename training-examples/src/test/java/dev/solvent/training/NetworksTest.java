package dev.solvent.training;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Model;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.pooling.Pool;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.ParameterStore;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.loss.Loss;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import dev.solvent.training.internal.FashionSample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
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
  void arraysAndResidentMemoryStayFlatOverFiveThousandSteps() throws IOException {
    Block network =
        new SequentialBlock()
            .addAll(
                ALL.convolution(4, 3, 0, true),
                Pool.maxPool2dBlock(new Shape(4, 4)),
                Blocks.batchFlattenBlock(),
                ALL.firstDense(10));
    ImageBatches batches = FashionSample.load().trainingBatches(8, 1);
    try (Model model = Model.newInstance("flat")) {
      model.setBlock(network);
      Trainer trainer =
          model.newTrainer(
              new DefaultTrainingConfig(
                      Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
                  .optOptimizer(Optimizers.ranger().build()));
      trainer.initialize(new Shape(1, 1, 28, 28));
      List<Integer> arrays = new ArrayList<>();
      List<Long> resident = new ArrayList<>();
      for (int step = 1; step <= 5000; step++) {
        try (Batch batch = batches.batch(trainer.getManager(), step / 625, step % 625)) {
          EasyTrain.trainBatch(trainer, batch);
          trainer.step();
        }
        if (step % 1000 == 0) {
          System.gc();
          arrays.add(Memory.liveArrays(model.getNDManager()));
          resident.add(Memory.residentBytes() - Runtime.getRuntime().totalMemory());
        }
      }
      assertThat(arrays).containsOnly(arrays.get(0));
      // Keeping only each batch's images would add 75 MB.
      assertThat(resident.get(4) - resident.get(1)).isLessThan(40L << 20);
    }
  }

  @Test
  void theOrthogonalRnnLearnsAShortCopyingTask() {
    assertThat(CopyingTask.recall(true, 5, 250)).isGreaterThan(0.5);
  }
}
