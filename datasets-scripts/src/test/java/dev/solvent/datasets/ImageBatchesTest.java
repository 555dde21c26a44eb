package dev.solvent.datasets;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.dataset.Batch;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ImageBatchesTest extends WithManager {
  @TempDir Path folder;

  @Test
  void eachEpochHasEveryImageOnceInAnOrderThatTheSeedFixes() throws IOException {
    Samples.writeIdx(ImageDataset.FASHION_MNIST, folder, IntStream.range(0, 10).toArray());
    ImageData data = ImageDataset.FASHION_MNIST.load(folder);
    ImageBatches batches = data.trainingBatches(4, 1);
    List<Long> first = labels(batches, data);
    assertThat(labels(batches, data))
        .isNotEqualTo(first)
        .containsExactlyInAnyOrderElementsOf(LongStream.range(0, 10).boxed().toList());
    assertThat(labels(data.trainingBatches(4, 1), data))
        .isEqualTo(first)
        .isNotEqualTo(labels(data.trainingBatches(4, 2), data));
    assertThat(labels(data.testBatches(100), data)).isSorted();
    assertThat(batches.batch(manager, 0, 2).getLabels().head().toLongArray())
        .containsExactly(first.get(8), first.get(9));
  }

  private List<Long> labels(ImageBatches batches, ImageData data) {
    List<Long> labels = new ArrayList<>();
    int live = Memory.liveArrays(manager);
    for (Batch batch : batches.getData(manager)) {
      for (int i = 0; i < batch.getSize(); i++) {
        long label = batch.getLabels().head().getLong(i);
        assertThat(batch.getData().head().getFloat(i, 0, 1, 2))
            .isEqualTo(data.normalization().apply(0, (10 * label + 5) / 255.0));
        labels.add(label);
      }
      batch.close();
    }
    assertThat(Memory.liveArrays(manager)).isEqualTo(live);
    return labels;
  }

  @Test
  void augmentedImagesAreCropsOfThePaddedImageOrOfItsMirror() throws IOException {
    ImageData data =
        ImageDataset.CIFAR10.load(
            Files.write(folder.resolve("c.tar.gz"), Samples.tarGz("", Samples.cifar10())));
    NDArray black =
        manager
            .create(
                new float[] {
                  data.normalization().apply(0, 0),
                  data.normalization().apply(1, 0),
                  data.normalization().apply(2, 0)
                })
            .reshape(3, 1, 1);
    Set<List<Integer>> seen = new HashSet<>();
    for (int epoch = 0; epoch < 4; epoch++) {
      NDArray plain = data.trainingBatches(10, 1).batch(manager, epoch, 0).getData().head();
      NDArray augmented =
          data.trainingBatches(10, 1)
              .withRandomCropAndFlip()
              .batch(manager, epoch, 0)
              .getData()
              .head();
      for (int i = 0; i < 10; i++) {
        NDArray padded = plain.get(i).sub(black).pad(new Shape(4, 4, 4, 4), 0);
        NDArray image = augmented.get(i).sub(black);
        List<List<Integer>> fits =
            IntStream.range(0, 162)
                .mapToObj(k -> List.of(k / 81, k / 9 % 9, k % 9))
                .filter(
                    k ->
                        (k.get(0) == 1 ? padded.flip(2) : padded)
                            .get(
                                ":, {}:{}, {}:{}", k.get(1), k.get(1) + 32, k.get(2), k.get(2) + 32)
                            .contentEquals(image))
                .toList();
        assertThat(fits).hasSize(1);
        seen.addAll(fits);
      }
    }
    assertThat(seen).hasSizeGreaterThan(30).extracting(k -> k.get(0)).contains(0, 1);
  }
}
