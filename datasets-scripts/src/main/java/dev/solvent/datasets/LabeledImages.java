package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Upright images with their classes, held in memory as one byte per value. */
public final class LabeledImages {
  final Pixels pixels;
  private final byte[] labels;
  private final Shape shape;
  private final List<String> classNames;

  LabeledImages(Pixels pixels, byte[] labels, Shape shape, List<String> classNames) {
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
    return labels[image] & 0xff;
  }

  /** Returns a copy of an image's unsigned bytes, plane by plane and row by row. */
  public byte[] pixels(int image) {
    int start = pixels.offsetOf(Objects.checkIndex(image, size()));
    return Arrays.copyOfRange(pixels.chunkOf(image), start, start + pixels.imageBytes);
  }
}
