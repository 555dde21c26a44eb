package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Upright images with their classes, held in memory as one byte per value. */
public final class LabeledImages {
  final Pixels pixels;
  private final int[] labels;
  private final Shape shape;
  private final List<String> classNames;

  LabeledImages(Pixels pixels, int[] labels, Shape shape, List<String> classNames) {
    this.pixels = pixels;
    this.labels = labels;
    this.shape = shape;
    this.classNames = List.copyOf(classNames);
  }

  /** Returns the number of images. */
  public int size() {
    return labels.length;
  }

  /** Returns (channels, height, width). */
  public Shape shape() {
    return shape;
  }

  /** Returns the name of each class. */
  public List<String> classNames() {
    return classNames;
  }

  /** Returns the class of an image, counted from 0. */
  public int label(int image) {
    return labels[image];
  }

  /** Returns a copy of an image's unsigned bytes, plane by plane and row by row. */
  public byte[] pixels(int image) {
    int start = pixels.offsetOf(Objects.checkIndex(image, size()));
    return Arrays.copyOfRange(pixels.chunkOf(image), start, start + pixels.imageBytes);
  }

  /** A copy of some of the images. */
  LabeledImages where(IntPredicate wanted) {
    int[] chosen = IntStream.range(0, size()).filter(wanted).toArray();
    Pixels copy = new Pixels(pixels.imageBytes);
    Arrays.stream(chosen).forEach(image -> copy.add(pixels.chunkOf(image), pixels.offsetOf(image)));
    return new LabeledImages(
        copy, Arrays.stream(chosen).map(this::label).toArray(), shape, classNames);
  }
}
