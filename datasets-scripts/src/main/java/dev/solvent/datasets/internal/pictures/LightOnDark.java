package dev.solvent.datasets.internal.pictures;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Makes a picture light on dark, as the grey datasets are, by inverting one that is on paper. */
final class LightOnDark {
  private static final double DIM_PAPER = 0.25;

  private final int width;
  private final int height;
  private final double[] grey;

  private LightOnDark(Picture picture) {
    width = picture.width;
    height = picture.height;
    // What is transparent becomes the opposite of what is drawn.
    grey = picture.grey(picture.isLighterThan(0.5) ? 0 : 1);
  }

  static double[] of(Picture picture) {
    return new LightOnDark(picture).plane();
  }

  private double[] plane() {
    double mean = Arrays.stream(grey).average().orElseThrow();
    double[] border = ring(0);
    // A large garment may fill much of the border, but hardly three quarters of it.
    if (border[border.length / 4] > (border[border.length / 2] > mean ? DIM_PAPER : 0.5)) {
      return inverted(0);
    }
    // The paper may begin within a thin frame.
    for (int inset = 1; inset <= Math.min(width, height) / 24; inset++) {
      double[] within = ring(inset);
      if (within[within.length / 4] > 0.5) {
        return inverted(inset);
      }
    }
    return grey;
  }

  private double[] inverted(int inset) {
    double[] border = ring(inset);
    double paper = border[border.length / 2];
    return IntStream.range(0, grey.length)
        .mapToDouble(i -> depth(i) < inset ? 0 : Math.max(0, 1 - grey[i] / paper))
        .toArray();
  }

  /** The values at a distance from the edge, sorted. */
  private double[] ring(int inset) {
    int right = width - 1 - inset;
    return IntStream.range(inset, height - inset)
        .flatMap(
            y ->
                (y == inset || y == height - 1 - inset
                        ? IntStream.rangeClosed(inset, right)
                        : IntStream.of(inset, right).distinct())
                    .map(x -> y * width + x))
        .mapToDouble(i -> grey[i])
        .sorted()
        .toArray();
  }

  private int depth(int pixel) {
    int x = pixel % width;
    int y = pixel / width;
    return Math.min(Math.min(x, width - 1 - x), Math.min(y, height - 1 - y));
  }
}
