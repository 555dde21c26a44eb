package dev.solvent.datasets.internal.pictures;

import java.awt.color.ICC_ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** An upright picture. A plane is one value from 0 to 1 for each pixel, row by row. */
final class Picture {
  static final double[] LUMA = {0.299, 0.587, 0.114};
  private static final int OPACITY = 3;

  final int width;
  final int height;

  /** Red, green, blue and opacity. */
  private final float[][] planes;

  Picture(BufferedImage image, int orientation) {
    boolean turned = orientation >= 5;
    width = turned ? image.getHeight() : image.getWidth();
    height = turned ? image.getWidth() : image.getHeight();
    planes = new float[4][width * height];
    boolean flipX = List.of(2, 3, 7, 8).contains(orientation);
    boolean flipY = List.of(3, 4, 6, 7).contains(orientation);
    float[] colour = new float[4];
    for (int i = 0; i < width * height; i++) {
      int x = turned ? i / width : i % width;
      int y = turned ? i % width : i / width;
      colourAt(
          image,
          flipX ? image.getWidth() - 1 - x : x,
          flipY ? image.getHeight() - 1 - y : y,
          colour);
      for (int channel = 0; channel < 4; channel++) {
        planes[channel][i] = colour[channel];
      }
    }
  }

  /** One colour's plane, with a shade of grey behind what is transparent. */
  double[] colour(int channel, double background) {
    return over(background, i -> planes[channel][i]);
  }

  double[] grey(double background) {
    return over(background, this::luma);
  }

  /** Whether what is drawn is lighter, on the whole, than a shade of grey. */
  boolean isLighterThan(double shade) {
    return IntStream.range(0, width * height)
            .mapToDouble(i -> planes[OPACITY][i] * (luma(i) - shade))
            .sum()
        > 0;
  }

  /**
   * Averages areas around the centre, each so many pixels high and wide. Beyond the edge is black.
   */
  double[] scaled(double[] plane, int rows, int columns, double high, double wide) {
    double[] target = new double[rows * columns];
    for (int i = 0; i < target.length; i++) {
      int row = i / columns;
      double top = (height - rows * high) / 2 + row * high;
      double left = (width - columns * wide) / 2 + i % columns * wide;
      for (int y = (int) Math.max(0, top); y < Math.min(height, top + high); y++) {
        for (int x = (int) Math.max(0, left); x < Math.min(width, left + wide); x++) {
          target[i] += plane[y * width + x] * overlap(y, top, high) * overlap(x, left, wide);
        }
      }
    }
    return target;
  }

  private double luma(int i) {
    return LUMA[0] * planes[0][i] + LUMA[1] * planes[1][i] + LUMA[2] * planes[2][i];
  }

  private double[] over(double background, IntToDoubleFunction value) {
    double[] plane = new double[width * height];
    Arrays.setAll(
        plane,
        i -> planes[OPACITY][i] * value.applyAsDouble(i) + (1 - planes[OPACITY][i]) * background);
    return plane;
  }

  private static double overlap(int pixel, double start, double length) {
    return (Math.min(pixel + 1, start + length) - Math.max(pixel, start)) / length;
  }

  private static void colourAt(BufferedImage image, int x, int y, float[] colour) {
    ColorModel model = image.getColorModel();
    if (model instanceof ComponentColorModel && model.getNumColorComponents() == 1) {
      // getRGB would take stored grey for linear light, and brighten it.
      model.getNormalizedComponents(image.getRaster().getDataElements(x, y, null), colour, 0);
      colour[OPACITY] = model.hasAlpha() ? colour[1] : 1;
      Arrays.fill(colour, 1, OPACITY, colour[0]);
      return;
    } else if (model.getNumComponents() == 4
        && !model.hasAlpha()
        && !(model.getColorSpace() instanceof ICC_ColorSpace)) {
      // It does the same to cyan, magenta, yellow and black that come with no profile.
      model.getNormalizedComponents(image.getRaster().getDataElements(x, y, null), colour, 0);
      for (int channel = 0; channel < OPACITY; channel++) {
        colour[channel] = (1 - colour[channel]) * (1 - colour[3]);
      }
      colour[OPACITY] = 1;
      return;
    }
    int argb = image.getRGB(x, y);
    for (int channel = 0; channel < OPACITY; channel++) {
      colour[channel] = ((argb >> (16 - 8 * channel)) & 0xff) / 255f;
    }
    colour[OPACITY] = (argb >>> 24) / 255f;
  }
}
