package dev.solvent.datasets.internal.pictures;

import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifIFD0Directory;
import dev.solvent.datasets.internal.Compression;
import java.awt.Dimension;
import java.awt.image.BufferedImage;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import javax.imageio.IIOException;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;

/** Decodes picture files, and words what goes wrong in them. */
public final class PictureFiles {
  private static final int MOST_SIDE = 100_000;
  private static final long MOST_PIXELS = 500_000_000;

  private interface Use<T> {
    T of(ImageReader reader) throws IOException;
  }

  private PictureFiles() {}

  /** Returns the size of a picture as it is stored, from its header alone. */
  public static Dimension size(Path file) throws IOException {
    return with(file, reader -> new Dimension(reader.getWidth(0), reader.getHeight(0)));
  }

  /**
   * Decodes a picture, and turns it upright.
   *
   * @param steps for the stored size, how far apart the columns and rows are that are taken
   */
  static Picture read(Path file, UnaryOperator<Dimension> steps) throws IOException {
    BufferedImage image =
        with(
            file,
            reader -> {
              AtomicBoolean cutShort = new AtomicBoolean();
              reader.addIIOReadWarningListener(
                  (source, warning) ->
                      cutShort.compareAndSet(
                          false,
                          warning.contains("Truncated") || warning.contains("remature end")));
              ImageReadParam sparse = reader.getDefaultReadParam();
              Dimension step = steps.apply(new Dimension(reader.getWidth(0), reader.getHeight(0)));
              sparse.setSourceSubsampling(Math.max(1, step.width), Math.max(1, step.height), 0, 0);
              BufferedImage decoded = reader.read(0, sparse);
              if (cutShort.get()) {
                throw new EOFException();
              }
              return decoded;
            });
    return new Picture(image, orientation(file));
  }

  private static <T> T with(Path file, Use<T> use) throws IOException {
    if (Files.isDirectory(file)) {
      throw new FileNotFoundException(file + " is a folder; name the pictures in it");
    }
    try (InputStream raw = Files.newInputStream(file);
        ImageInputStream in = new MemoryCacheImageInputStream(new BufferedInputStream(raw))) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(in);
      if (!readers.hasNext()) {
        throw new IOException("it is not a PNG or JPEG picture");
      }
      ImageReader reader = readers.next();
      try {
        reader.setInput(in, false, true);
        requireSize(reader.getWidth(0), reader.getHeight(0));
        return use.of(reader);
      } finally {
        reader.dispose();
      }
    } catch (IIOException | RuntimeException e) {
      String reason =
          e.getCause() instanceof EOFException ? "cut short" : "damaged (" + e.getMessage() + ")";
      throw new IOException(file + ": the picture is " + reason, e);
    } catch (IOException e) {
      throw Compression.named(file.toString(), e);
    }
  }

  private static void requireSize(int width, int height) throws IOException {
    if (Math.max(width, height) > MOST_SIDE || (long) width * height > MOST_PIXELS) {
      throw new IOException(
          "the picture is too large: it is "
              + width
              + " x "
              + height
              + ", and the limits are "
              + MOST_SIDE
              + " pixels a side and "
              + MOST_PIXELS
              + " in all");
    }
  }

  /**
   * Cameras store pictures as the sensor lay, with a tag from 1 to 8 that says how to turn them.
   */
  private static int orientation(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      ExifIFD0Directory exif =
          ImageMetadataReader.readMetadata(in).getFirstDirectoryOfType(ExifIFD0Directory.class);
      Integer tag = exif == null ? null : exif.getInteger(ExifIFD0Directory.TAG_ORIENTATION);
      return tag == null || tag > 8 ? 1 : tag;
    } catch (ImageProcessingException | IOException | RuntimeException unreadableTags) {
      return 1;
    }
  }
}
