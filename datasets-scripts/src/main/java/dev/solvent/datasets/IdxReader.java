package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.Compression;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads images and labels in the IDX format of MNIST, gzipped or not. */
public final class IdxReader {
  private static final int IMAGES = 0x803;
  private static final int LABELS = 0x801;
  private static final int MOST_SIDE = 4096;

  private final List<String> classNames;
  private final int firstLabel;
  private final boolean transposed;

  IdxReader(List<String> classNames, int firstLabel, boolean transposed) {
    this.classNames = classNames;
    this.firstLabel = firstLabel;
    this.transposed = transposed;
  }

  /** As {@link #read(Path, Path, List)}, from class-path resources. */
  public static LabeledImages read(URL images, URL labels, List<String> classNames)
      throws IOException {
    return new IdxReader(classNames, 0, false)
        .read(images.getPath(), images::openStream, labels.getPath(), labels::openStream);
  }

  /** Reads upright images whose labels count from 0, and have the given names. */
  public static LabeledImages read(Path images, Path labels, List<String> classNames)
      throws IOException {
    return new IdxReader(classNames, 0, false).read(images, labels);
  }

  LabeledImages read(Path images, Path labels) throws IOException {
    return read(
        images.toString(),
        () -> Files.newInputStream(images),
        labels.toString(),
        () -> Files.newInputStream(labels));
  }

  private interface Source {
    InputStream open() throws IOException;
  }

  private interface Body<T> {
    T read(DataInputStream in, int count) throws IOException;
  }

  private LabeledImages read(
      String imagesName, Source images, String labelsName, Source labelSource) throws IOException {
    byte[] labels = parse(labelsName, labelSource, LABELS, this::labels);
    return parse(
        imagesName,
        images,
        IMAGES,
        (in, count) -> {
          if (count != labels.length) {
            throw new IOException(
                "it has "
                    + count
                    + " images, but "
                    + labelsName
                    + " has "
                    + labels.length
                    + " labels");
          }
          return images(in, labels);
        });
  }

  private static <T> T parse(String name, Source source, int magic, Body<T> body)
      throws IOException {
    try (InputStream raw = source.open();
        DataInputStream in = new DataInputStream(Compression.unzipped(raw))) {
      if (in.readInt() != magic) {
        throw new IOException(
            "it is not an IDX file of " + (magic == IMAGES ? "images" : "labels"));
      }
      int count = in.readInt();
      if (count < 1) {
        throw new IOException("its header claims " + Integer.toUnsignedString(count) + " records");
      }
      T content = body.read(in, count);
      if (in.read() >= 0) {
        throw new IOException("it is longer than the " + count + " records that its header claims");
      }
      return content;
    } catch (IOException e) {
      throw Compression.named(name, e);
    }
  }

  private byte[] labels(DataInputStream in, int count) throws IOException {
    byte[] labels = in.readNBytes(count);
    if (labels.length < count) {
      throw new EOFException();
    }
    for (int i = 0; i < count; i++) {
      int label = labels[i] & 0xff;
      if (label < firstLabel || label >= firstLabel + classNames.size()) {
        throw new IOException(
            "record "
                + (i + 1)
                + " has label "
                + label
                + ", but this dataset's run from "
                + firstLabel
                + " to "
                + (firstLabel + classNames.size() - 1));
      }
      labels[i] = (byte) (label - firstLabel);
    }
    return labels;
  }

  private LabeledImages images(DataInputStream in, byte[] labels) throws IOException {
    int rows = in.readInt();
    int columns = in.readInt();
    if (Math.min(rows, columns) < 1 || Math.max(rows, columns) > MOST_SIDE) {
      throw new IOException(
          "its header claims images of "
              + rows
              + " x "
              + columns
              + "; a side may be from 1 to "
              + MOST_SIDE);
    }
    Pixels pixels = new Pixels(rows * columns);
    byte[] stored = new byte[rows * columns];
    byte[] upright = transposed ? new byte[stored.length] : stored;
    while (pixels.count() < labels.length) {
      in.readFully(stored);
      for (int row = 0; transposed && row < rows; row++) {
        for (int column = 0; column < columns; column++) {
          upright[column * rows + row] = stored[row * columns + column];
        }
      }
      pixels.add(upright, 0);
    }
    return new LabeledImages(
        pixels,
        labels,
        transposed ? new Shape(1, columns, rows) : new Shape(1, rows, columns),
        classNames);
  }
}
