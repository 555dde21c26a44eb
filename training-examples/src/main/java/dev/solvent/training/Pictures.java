package dev.solvent.training;

import ai.djl.ndarray.types.Shape;
import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifIFD0Directory;
import dev.solvent.datasets.internal.Compression;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.DoubleBinaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;

/**
 * Makes a picture file look like a dataset's images. A colour network gets the central square. A
 * grey one gets the whole picture, light on dark, as its datasets are.
 */
final class Pictures {
  private static final int ENOUGH_SIDE = 1024;
  private static final double DIM_PAPER = 0.25;
  private static final double[] LUMA = {0.299, 0.587, 0.114};

  /** Red, green, blue and opacity from 0 to 1, upright. */
  private final float[][] planes;

  private final int width;
  private final int height;

  private Pictures(BufferedImage image, int orientation) {
    boolean turned = orientation >= 5;
    width = turned ? image.getHeight() : image.getWidth();
    height = turned ? image.getWidth() : image.getHeight();
    planes = new float[4][width * height];
    boolean flipX = List.of(2, 3, 7, 8).contains(orientation);
    boolean flipY = List.of(3, 4, 6, 7).contains(orientation);
    for (int i = 0; i < width * height; i++) {
      int x = turned ? i / width : i % width;
      int y = turned ? i % width : i / width;
      float[] colour =
          colourAt(
              image, flipX ? image.getWidth() - 1 - x : x, flipY ? image.getHeight() - 1 - y : y);
      for (int channel = 0; channel < 4; channel++) {
        planes[channel][i] = colour[channel];
      }
    }
  }

  /** Returns values from 0 to 1 in the shape (channels, height, width). */
  static double[] read(Path file, Shape shape) throws IOException {
    Pictures picture = new Pictures(decode(file), orientation(file));
    int rows = (int) shape.get(1);
    int columns = (int) shape.get(2);
    if (shape.get(0) == 1) {
      return picture.resize(picture.lightOnDark(), rows, columns, Math::max);
    }
    return IntStream.range(0, 3)
        .boxed()
        .flatMapToDouble(
            channel ->
                Arrays.stream(
                    picture.resize(
                        picture.over(1, i -> picture.planes[channel][i]),
                        rows,
                        columns,
                        Math::min)))
        .toArray();
  }

  private double[] lightOnDark() {
    IntToDoubleFunction luma =
        i -> LUMA[0] * planes[0][i] + LUMA[1] * planes[1][i] + LUMA[2] * planes[2][i];
    // What is transparent becomes the opposite of what is drawn.
    double lightness =
        IntStream.range(0, width * height)
            .mapToDouble(i -> planes[3][i] * (luma.applyAsDouble(i) - 0.5))
            .sum();
    double[] grey = over(lightness > 0 ? 0 : 1, luma);
    double mean = Arrays.stream(grey).average().orElseThrow();
    double[] border = ring(grey, 0);
    // A large garment may fill much of the border, but hardly three quarters of it.
    if (border[border.length / 4] > (border[border.length / 2] > mean ? DIM_PAPER : 0.5)) {
      return inverted(grey, 0);
    }
    // The paper may begin within a thin frame.
    for (int inset = 1; inset <= Math.min(width, height) / 24; inset++) {
      double[] within = ring(grey, inset);
      if (within[within.length / 4] > 0.5) {
        return inverted(grey, inset);
      }
    }
    return grey;
  }

  private double[] inverted(double[] grey, int inset) {
    double[] border = ring(grey, inset);
    double paper = border[border.length / 2];
    return IntStream.range(0, grey.length)
        .mapToDouble(i -> depth(i) < inset ? 0 : Math.max(0, 1 - grey[i] / paper))
        .toArray();
  }

  /** The values at a distance from the edge, sorted. */
  private double[] ring(double[] grey, int inset) {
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

  private double[] over(double background, IntToDoubleFunction value) {
    return IntStream.range(0, width * height)
        .mapToDouble(i -> planes[3][i] * value.applyAsDouble(i) + (1 - planes[3][i]) * background)
        .toArray();
  }

  /** Averages areas around the centre. The larger of the two scales fits, and the smaller crops. */
  private double[] resize(double[] source, int rows, int columns, DoubleBinaryOperator pickScale) {
    double scale = pickScale.applyAsDouble((double) height / rows, (double) width / columns);
    double[] target = new double[rows * columns];
    for (int i = 0; i < target.length; i++) {
      int row = i / columns;
      double top = (height - rows * scale) / 2 + row * scale;
      double left = (width - columns * scale) / 2 + i % columns * scale;
      for (int y = (int) Math.max(0, top); y < Math.min(height, top + scale); y++) {
        for (int x = (int) Math.max(0, left); x < Math.min(width, left + scale); x++) {
          target[i] += source[y * width + x] * overlap(y, top, scale) * overlap(x, left, scale);
        }
      }
    }
    return target;
  }

  private static double overlap(int pixel, double start, double length) {
    return (Math.min(pixel + 1, start + length) - Math.max(pixel, start)) / length;
  }

  private static float[] colourAt(BufferedImage image, int x, int y) {
    ColorModel model = image.getColorModel();
    if (model instanceof ComponentColorModel && model.getNumColorComponents() == 1) {
      // getRGB would take stored grey for linear light, and brighten it.
      float[] grey =
          model.getNormalizedComponents(image.getRaster().getDataElements(x, y, null), null, 0);
      return new float[] {grey[0], grey[0], grey[0], model.hasAlpha() ? grey[1] : 1};
    }
    int argb = image.getRGB(x, y);
    return new float[] {
      ((argb >> 16) & 0xff) / 255f,
      ((argb >> 8) & 0xff) / 255f,
      (argb & 0xff) / 255f,
      (argb >>> 24) / 255f
    };
  }

  private static BufferedImage decode(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new FileNotFoundException(
          file
              + (Files.isDirectory(file)
                  ? " is a folder; name the pictures in it"
                  : ": there is no such file"));
    }
    try (ImageInputStream in = ImageIO.createImageInputStream(file.toFile())) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(in);
      if (!readers.hasNext()) {
        throw new IOException("it is not a PNG or JPEG picture");
      }
      ImageReader reader = readers.next();
      try {
        reader.setInput(in);
        AtomicBoolean cutShort = new AtomicBoolean();
        reader.addIIOReadWarningListener(
            (source, warning) ->
                cutShort.compareAndSet(
                    false, warning.contains("Truncated") || warning.contains("remature end")));
        ImageReadParam sparse = reader.getDefaultReadParam();
        int step = Math.max(1, Math.max(reader.getWidth(0), reader.getHeight(0)) / ENOUGH_SIDE);
        sparse.setSourceSubsampling(step, step, 0, 0);
        BufferedImage image = reader.read(0, sparse);
        if (cutShort.get()) {
          throw new EOFException();
        }
        return image;
      } finally {
        reader.dispose();
      }
    } catch (IOException e) {
      throw Compression.named(file.toString(), e);
    } catch (RuntimeException e) {
      throw new IOException(file + ": the picture is damaged (" + e.getMessage() + ")", e);
    }
  }

  /**
   * Cameras store pictures as the sensor lay, with a tag from 1 to 8 that says how to turn them.
   */
  private static int orientation(Path file) {
    try {
      ExifIFD0Directory exif =
          ImageMetadataReader.readMetadata(file.toFile())
              .getFirstDirectoryOfType(ExifIFD0Directory.class);
      Integer tag = exif == null ? null : exif.getInteger(ExifIFD0Directory.TAG_ORIENTATION);
      return tag == null || tag > 8 ? 1 : tag;
    } catch (ImageProcessingException | IOException unreadableTags) {
      return 1;
    }
  }
}
