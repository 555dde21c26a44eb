package dev.solvent.datasets.internal.pictures;

import ai.djl.ndarray.types.Shape;
import java.awt.Dimension;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The ways in which a picture file becomes a network's input. Saved networks name theirs. */
public enum Preparation {
  /**
   * Like the images of the public datasets. A colour network gets the central square. A grey one
   * gets the whole picture, light on dark.
   */
  MATCHED,

  /**
   * The whole picture with its own shades, stretched to the shape: how a folder's are trained on.
   */
  STRETCHED;

  private static final int ENOUGH_SIDE = 1024;

  /** Along each side, so many pixels of a large picture are enough to average into one. */
  private static final int ENOUGH_SAMPLES = 16;

  /** A drawing this light would be lost on white. */
  private static final double NEARLY_WHITE = 0.9;

  /** Returns values from 0 to 1 in the shape (channels, height, width), with 1 or 3 channels. */
  public double[] read(Path file, Shape shape) throws IOException {
    if (this == MATCHED) {
      return matched(file, (int) shape.get(0), (int) shape.get(1), (int) shape.get(2));
    }
    byte[] pixels = stretched(file, shape);
    return IntStream.range(0, pixels.length).mapToDouble(i -> (pixels[i] & 0xff) / 255.0).toArray();
  }

  /** Returns the unsigned bytes of {@link #STRETCHED}. */
  public static byte[] stretched(Path file, Shape shape) throws IOException {
    int rows = (int) shape.get(1);
    int columns = (int) shape.get(2);
    int enough = ENOUGH_SAMPLES * Math.max(rows, columns);
    Picture picture =
        PictureFiles.read(file, size -> new Dimension(size.width / enough, size.height / enough));
    double background = picture.isLighterThan(NEARLY_WHITE) ? 0 : 1;
    byte[] colours = new byte[3 * rows * columns];
    for (int channel = 0; channel < 3; channel++) {
      double[] plane =
          picture.scaled(
              picture.colour(channel, background),
              rows,
              columns,
              (double) picture.height / rows,
              (double) picture.width / columns);
      for (int i = 0; i < plane.length; i++) {
        colours[channel * plane.length + i] = (byte) Math.round(255 * plane[i]);
      }
    }
    return shape.get(0) == 1 ? grey(colours) : colours;
  }

  /** Returns the lightness of three planes of bytes. Where they are alike, it is each of them. */
  public static byte[] grey(byte[] colours) {
    byte[] grey = new byte[colours.length / 3];
    for (int i = 0; i < grey.length; i++) {
      double luma = 0;
      for (int channel = 0; channel < 3; channel++) {
        luma += Picture.LUMA[channel] * (colours[channel * grey.length + i] & 0xff);
      }
      grey[i] = (byte) Math.round(luma);
    }
    return grey;
  }

  private static double[] matched(Path file, int channels, int rows, int columns)
      throws IOException {
    Picture picture =
        PictureFiles.read(
            file,
            size -> {
              int step = Math.max(size.width, size.height) / ENOUGH_SIDE;
              return new Dimension(step, step);
            });
    double high = (double) picture.height / rows;
    double wide = (double) picture.width / columns;
    // The larger of the two scales fits, and the smaller crops.
    if (channels == 1) {
      return picture.scaled(
          LightOnDark.of(picture), rows, columns, Math.max(high, wide), Math.max(high, wide));
    }
    double scale = Math.min(high, wide);
    return IntStream.range(0, 3)
        .mapToObj(
            channel -> picture.scaled(picture.colour(channel, 1), rows, columns, scale, scale))
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }
}
