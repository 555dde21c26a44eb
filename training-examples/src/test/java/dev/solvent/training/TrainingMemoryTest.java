package dev.solvent.training;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Model;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.pooling.Pool;
import ai.djl.training.DefaultTrainingConfig;
import ai.djl.training.EasyTrain;
import ai.djl.training.Trainer;
import ai.djl.training.dataset.Batch;
import ai.djl.training.loss.Loss;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.datasets.ImageBatches;
import dev.solvent.layers.Constraints;
import dev.solvent.optimizers.Optimizers;
import dev.solvent.testing.Jvm;
import dev.solvent.testing.Memory;
import dev.solvent.training.internal.FashionSample;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/**
 * Counts the bytes in use, in a JVM without the optimising compiler. Resident memory would not do:
 * one compilation can add 50 MB to it for a while.
 */
@EnabledOnOs(OS.LINUX)
class TrainingMemoryTest {
  private static final int SAMPLES = 10;
  private static final long MOST_BYTES_A_STEP = 1024;

  @Test
  void fiveThousandStepsLeaveNothingAndAPlantedLeakIsSeen() throws Exception {
    List<Long> growth = new Jvm().run(Training.class).lines().stream().map(Long::valueOf).toList();
    assertThat(growth.get(0)).as("new arrays").isZero();
    assertThat(growth.get(1)).as("bytes a step").isLessThan(MOST_BYTES_A_STEP);
    assertThat(growth.get(2)).as("new arrays, which this leak hides from").isZero();
    assertThat(growth.get(3)).as("bytes a step, with the leak").isGreaterThan(MOST_BYTES_A_STEP);
  }

  record Training(Trainer trainer, ImageBatches batches) {
    public static void main(String[] args) throws IOException {
      LayerChoice all = new LayerChoice(true, true, 0.01);
      Block network =
          new SequentialBlock()
              .addAll(
                  all.convolution(4, 3, 0, true),
                  Pool.maxPool2dBlock(new Shape(4, 4)),
                  Blocks.batchFlattenBlock(),
                  all.firstDense(10));
      try (Model model = Model.newInstance("flat");
          NDManager elsewhere = NDManager.newBaseManager()) {
        model.setBlock(network);
        Trainer trainer =
            model.newTrainer(
                new DefaultTrainingConfig(
                        Constraints.penalize(Loss.softmaxCrossEntropyLoss(), network))
                    .optOptimizer(Optimizers.ranger().build()));
        trainer.initialize(new Shape(1, 1, 28, 28));
        Training training = new Training(trainer, FashionSample.load().trainingBatches(8, 1));
        training.printGrowth(5000, batch -> {});
        training.printGrowth(500, batch -> NativeArrays.copy(batch.getData().head(), elsewhere));
      }
    }

    /** The JVM's own work only ever adds to a sample, so the least of several is the truest. */
    private void printGrowth(int steps, Consumer<Batch> alsoDo) {
      int stride = steps / SAMPLES;
      List<Integer> arrays = new ArrayList<>();
      List<Long> bytes = new ArrayList<>();
      for (int step = 1; step <= steps; step++) {
        try (Batch batch = batches.batch(trainer.getManager(), step / 625, step % 625)) {
          EasyTrain.trainBatch(trainer, batch);
          trainer.step();
          alsoDo.accept(batch);
        }
        if (step % stride == 0) {
          arrays.add(Memory.liveArrays(trainer.getModel().getNDManager()));
          bytes.add(Memory.bytesInUse());
        }
      }
      int half = SAMPLES / 2;
      long early = Collections.min(bytes.subList(0, half));
      long late = Collections.min(bytes.subList(half, SAMPLES));
      System.out.println(Collections.max(arrays) - Collections.min(arrays));
      System.out.println((late - early) / ((long) half * stride));
    }
  }
}
