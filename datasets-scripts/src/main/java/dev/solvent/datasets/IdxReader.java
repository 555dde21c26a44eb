package dev.solvent.datasets;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.Compression;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Reads images and labels in the IDX format of MNIST, gzipped or not. */
public final class IdxReader {
  private static final Set<Integer> IMAGES = Set.of(0x803);

  /** The bytes of a label, by the number that its file starts with. */
  private static final Map<Integer, Integer> LABEL_BYTES = Map.of(0x801, 1, 0xb01, 2, 0xc01, 4);

  private static final int MOST_SIDE = 4096;

  private final List<String> classNames;
  private final int firstLabel;
  private final boolean transposed;

  IdxReader(List<String> classNames, int firstLabel, boolean transposed) {
    this.classNames = classNames;
    this.firstLabel = firstLabel;
    this.transposed = transposed;
  }

  private static IdxReader named(List<String> classNames) throws IOException {
    if (classNames.isEmpty()) {
      throw new IOException("The labels need the name of at least one class");
    }
    return new IdxReader(classNames, 0, false);
  }

  /** A reader that leaves the labels as they are stored, with no names. */
  static IdxReader ofAnyLabels() {
    return new IdxReader(List.of(), 0, false);
  }

  /** The number of dimensions that a file's first bytes give, or 0 if it is no IDX file. */
  static int dimensions(Path file) {
    try (InputStream raw = Files.newInputStream(file);
        DataInputStream in = new DataInputStream(Compression.unzipped(raw))) {
      int magic = in.readInt();
      return magic >= 0x800 && magic < 0xf00 ? magic & 0xff : 0;
    } catch (IOException unreadable) {
      return 0;
    }
  }

  /** As {@link #read(Path, Path, List)}, from class-path resources. */
  public static LabeledImages read(URL images, URL labels, List<String> classNames)
      throws IOException {
    return named(classNames)
        .read(images.getPath(), images::openStream, labels.getPath(), labels::openStream);
  }

  /** Reads upright images whose labels count from 0, and have the given names. */
  public static LabeledImages read(Path images, Path labels, List<String> classNames)
      throws IOException {
    return named(classNames).read(images, labels);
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
    T read(DataInputStream in, int magic, int count) throws IOException;
  }

  private LabeledImages read(
      String imagesName, Source images, String labelsName, Source labelSource) throws IOException {
    int[] labels = parse(labelsName, labelSource, LABEL_BYTES.keySet(), this::labels);
    return parse(
        imagesName,
        images,
        IMAGES,
        (in, magic, count) -> {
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

  private static <T> T parse(String name, Source source, Set<Integer> magics, Body<T> body)
      throws IOException {
    try (InputStream raw = source.open();
        DataInputStream in = new DataInputStream(Compression.unzipped(raw))) {
      int magic = in.readInt();
      if (!magics.contains(magic)) {
        throw new IOException(
            "it is not an IDX file of "
                + (magics.equals(IMAGES)
                    ? "images, in grey with a byte for each pixel"
                    : "labels"));
      }
      int count = in.readInt();
      if (count < 1) {
        throw new IOException("its header claims " + Integer.toUnsignedString(count) + " records");
      }
      T content = body.read(in, magic, count);
      if (in.read() >= 0) {
        throw new IOException("it is longer than the " + count + " records that its header claims");
      }
      return content;
    } catch (IOException e) {
      throw Compression.named(name, e);
    }
  }

  private int[] labels(DataInputStream in, int magic, int count) throws IOException {
    int bytes = requireNonNull(LABEL_BYTES.get(magic));
    IntStream.Builder labels = IntStream.builder();
    for (int i = 0; i < count; i++) {
      int label = bytes == 1 ? in.readUnsignedByte() : bytes == 2 ? in.readShort() : in.readInt();
      if (!classNames.isEmpty()
          && (label < firstLabel || label >= firstLabel + classNames.size())) {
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
      labels.add(label - firstLabel);
    }
    return labels.build().toArray();
  }

  private LabeledImages images(DataInputStream in, int[] labels) throws IOException {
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
