package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.pictures.Preparation;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.DoubleConsumer;

/**
 * A dataset of one's own: pictures in a folder for each class, or IDX files.
 *
 * <p>The layout is {@code DIR/CLASS/a.png}, or {@code DIR/train/CLASS/a.png} with {@code DIR/test}
 * or {@code DIR/val}. Where there are no test images, a fifth of each class is drawn to be those.
 * Each method returns a new object.
 */
public final class ImageFolder {
  private static final int MOST_SIDE = 4096;

  private final Path folder;
  private final long seed;
  private final int side;
  private final DoubleConsumer progress;

  private ImageFolder(Path folder, long seed, int side, DoubleConsumer progress) {
    this.folder = folder;
    this.seed = seed;
    this.side = side;
    this.progress = progress;
  }

  /** Returns the dataset in a folder, which is not read until {@link #load}. */
  public static ImageFolder of(Path folder) {
    return new ImageFolder(folder, 0, 0, fraction -> {});
  }

  /** Sets the seed by which test images are drawn. The default is 0. */
  public ImageFolder withSeed(long seed) {
    return new ImageFolder(folder, seed, side, progress);
  }

  /**
   * Scales every picture to a square of this side. By default it is 32, unless all training
   * pictures have one size with sides from 16 to 64, which is kept.
   */
  public ImageFolder withSize(int side) {
    if (side < 1 || side > MOST_SIDE) {
      throw new IllegalArgumentException(
          "The size must be from 1 to " + MOST_SIDE + ", not " + side);
    }
    return new ImageFolder(folder, seed, side, progress);
  }

  /** Tells a listener how much has been loaded, from 0 to 1. */
  public ImageFolder withProgress(DoubleConsumer listener) {
    return new ImageFolder(folder, seed, side, listener);
  }

  /**
   * Reads the images, and logs what was found and skipped. They are grey if every picture is.
   *
   * @throws IOException with the files and the cause, if any picture cannot be read
   */
  public ImageData load() throws IOException {
    if (!Files.isDirectory(folder)) {
      throw new FileNotFoundException(
          Files.exists(folder)
              ? folder + " is not a folder"
              : "The folder " + folder + " does not exist");
    }
    IdxFolder idx = new IdxFolder(folder);
    if (idx.hasImages() && side > 0) {
      throw new IOException(folder + " has IDX files, whose images keep their size");
    }
    Split split = idx.hasImages() ? idx.load() : new PictureLoader(folder, progress).load(side);
    return split.toData(folder, seed);
  }

  /**
   * Returns a picture exactly as {@link #load} would hold it: upright, whole, and stretched to the
   * shape (1 or 3, height, width), as {@link LabeledImages#pixels} gives them.
   */
  public static byte[] pixels(Path picture, Shape shape) throws IOException {
    if (shape.dimension() != 3
        || (shape.get(0) != 1 && shape.get(0) != 3)
        || Arrays.stream(shape.getShape()).anyMatch(size -> size < 1 || size > MOST_SIDE)) {
      throw new IllegalArgumentException(
          "The shape must be (1 or 3, height, width), with sides of up to "
              + MOST_SIDE
              + ", not "
              + shape);
    }
    return Preparation.stretched(picture, shape);
  }
}
