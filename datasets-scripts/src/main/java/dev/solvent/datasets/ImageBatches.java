package dev.solvent.datasets;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.dataset.Batch;
import ai.djl.training.dataset.Dataset;
import ai.djl.translate.Batchifier;
import ai.djl.util.Progress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Batches of normalised float32 images and int64 labels. A batch depends only on the seed, its
 * epoch and its place, so a run can resume anywhere. Each pass by DJL's trainer is the next epoch.
 */
public final class ImageBatches implements Dataset {
  private static final int MOST_SHIFT = 4;

  private final LabeledImages images;
  private final Normalization normalization;
  private final int batchSize;
  private final OptionalLong seed;
  private final boolean augmented;
  private final float[][] values;
  private final ByteBuffer staging;
  private long nextEpoch;
  private long orderedEpoch = -1;
  private int[] order = {};

  ImageBatches(
      LabeledImages images,
      Normalization normalization,
      int batchSize,
      OptionalLong seed,
      boolean augmented) {
    if (batchSize < 1
        || (long) Math.min(batchSize, images.size()) * images.pixels.imageBytes
            > Integer.MAX_VALUE / Float.BYTES) {
      throw new IllegalArgumentException(
          "The batch size must be at least 1, and a batch under 2 GB, not "
              + batchSize
              + " images");
    }
    this.images = images;
    this.normalization = normalization;
    this.batchSize = Math.min(batchSize, images.size());
    this.seed = seed;
    this.augmented = augmented;
    values = new float[(int) images.shape().get(0)][256];
    for (int channel = 0; channel < values.length; channel++) {
      for (int value = 0; value < 256; value++) {
        values[channel][value] = normalization.apply(channel, value / 255.0);
      }
    }
    // One buffer serves every batch: direct memory is freed only by a garbage collection.
    staging =
        ByteBuffer.allocateDirect(
                this.batchSize * Math.max(Long.BYTES, images.pixels.imageBytes * Float.BYTES))
            .order(ByteOrder.nativeOrder());
  }

  /** Returns the same with each image shifted by up to 4 pixels, over black, and half mirrored. */
  public ImageBatches withRandomCropAndFlip() {
    return new ImageBatches(images, normalization, batchSize, seed, true);
  }

  /** Returns the number of batches in an epoch. The last may be smaller than the others. */
  public int batchesPerEpoch() {
    return (images.size() + batchSize - 1) / batchSize;
  }

  /**
   * Returns a batch, counted from 0, of an epoch, in a new child of the manager. Close it after.
   */
  public synchronized Batch batch(NDManager manager, long epoch, int index) {
    int from = Objects.checkIndex(index, batchesPerEpoch()) * batchSize;
    int[] chosen =
        Arrays.copyOfRange(order(epoch), from, Math.min(from + batchSize, images.size()));
    NDManager own = manager.newSubManager();

    FloatBuffer floats = staging.clear().asFloatBuffer();
    SplittableRandom random = generator(epoch, index + 1);
    float[] image = new float[images.pixels.imageBytes];
    for (int each : chosen) {
      gather(each, random, image);
      floats.put(image);
    }
    // With the channels innermost, libtorch's pooling and convolutions are a third faster.
    Shape shape = images.shape();
    NDArray data =
        stagedArray(
                own,
                new Shape(chosen.length, shape.get(1), shape.get(2), shape.get(0)),
                DataType.FLOAT32)
            .transpose(0, 3, 1, 2);
    staging.clear().asLongBuffer().put(Arrays.stream(chosen).mapToLong(images::label).toArray());
    NDArray labels = stagedArray(own, new Shape(chosen.length), DataType.INT64);
    return new Batch(
        own,
        new NDList(data),
        new NDList(labels),
        chosen.length,
        Batchifier.STACK,
        Batchifier.STACK,
        from + chosen.length,
        images.size(),
        Arrays.stream(chosen).asLongStream().boxed().toList());
  }

  @Override
  public Iterable<Batch> getData(NDManager manager) {
    return () -> {
      long epoch = startEpoch();
      return IntStream.range(0, batchesPerEpoch())
          .mapToObj(index -> batch(manager, epoch, index))
          .iterator();
    };
  }

  @Override
  public void prepare(@Nullable Progress progress) {}

  private synchronized long startEpoch() {
    return nextEpoch++;
  }

  private void gather(int image, SplittableRandom random, float[] target) {
    int height = (int) images.shape().get(1);
    int width = (int) images.shape().get(2);
    int down = augmented ? random.nextInt(-MOST_SHIFT, MOST_SHIFT + 1) : 0;
    int right = augmented ? random.nextInt(-MOST_SHIFT, MOST_SHIFT + 1) : 0;
    boolean mirrored = augmented && random.nextBoolean();
    byte[] chunk = images.pixels.chunkOf(image);
    int start = images.pixels.offsetOf(image);
    for (int channel = 0; channel < values.length; channel++) {
      float[] table = values[channel];
      int next = channel;
      for (int y = down; y < height + down; y++) {
        int row = start + (channel * height + y) * width;
        for (int column = 0; column < width; column++) {
          int x = right + (mirrored ? width - 1 - column : column);
          target[next] =
              table[y >= 0 && y < height && x >= 0 && x < width ? chunk[row + x] & 0xff : 0];
          next += values.length;
        }
      }
    }
  }

  private NDArray stagedArray(NDManager manager, Shape shape, DataType type) {
    try (NDArray view =
        manager.create(staging.limit((int) shape.size() * type.getNumOfBytes()), shape, type)) {
      return view.duplicate();
    }
  }

  private int[] order(long epoch) {
    if (epoch != orderedEpoch) {
      order = IntStream.range(0, images.size()).toArray();
      SplittableRandom random = generator(epoch, 0);
      for (int i = order.length - 1; i > 0 && seed.isPresent(); i--) {
        int j = random.nextInt(i + 1);
        int swapped = order[i];
        order[i] = order[j];
        order[j] = swapped;
      }
      orderedEpoch = epoch;
    }
    return order;
  }

  private SplittableRandom generator(long epoch, int use) {
    long ofRun = new SplittableRandom(seed.orElse(0)).nextLong();
    return new SplittableRandom(new SplittableRandom(ofRun + epoch).nextLong() + use);
  }
}
