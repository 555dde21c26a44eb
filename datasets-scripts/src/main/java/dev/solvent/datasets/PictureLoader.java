package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.pictures.ClassFolders;
import dev.solvent.datasets.internal.pictures.PictureFiles;
import dev.solvent.datasets.internal.pictures.Preparation;
import java.awt.Dimension;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decodes the pictures of a folder, on all cores. */
final class PictureLoader {
  private static final Logger LOG = LoggerFactory.getLogger(ImageFolder.class);
  private static final int USUAL_SIDE = 32;
  private static final int CHUNK = 64;
  private static final int MOST_NAMED = 10;

  private final Path folder;
  private final DoubleConsumer progress;
  private final ClassFolders found;

  /** A picture's three planes, or what is wrong with it. */
  private record Decoded(@Nullable ByteBuffer colours, @Nullable String fault) {}

  PictureLoader(Path folder, DoubleConsumer progress) throws IOException {
    this.folder = folder;
    this.progress = progress;
    found = new ClassFolders(folder);
  }

  /** Takes the side of the images, or 0 to let the pictures decide. */
  Split load(int side) throws IOException {
    List<ClassFolders.Example> examples =
        Stream.concat(found.train.stream(), found.test.stream()).toList();
    Shape shape = side > 0 ? new Shape(3, side, side) : ownShape();
    Pixels pixels = decode(examples.stream().map(ClassFolders.Example::file).toList(), shape);
    tellOfSkipped();
    LabeledImages all =
        new LabeledImages(
            pixels,
            examples.stream().mapToInt(ClassFolders.Example::label).toArray(),
            shape,
            found.classes);
    boolean grey =
        IntStream.range(0, found.train.size())
            .mapToObj(all::pixels)
            .allMatch(PictureLoader::isGrey);
    return new Split(grey ? inGrey(all) : all, found.train.size());
  }

  /** Small pictures of one size keep it. The networks are made for about the usual side. */
  private Shape ownShape() {
    Shape usual = new Shape(3, USUAL_SIDE, USUAL_SIDE);
    try {
      Dimension size = PictureFiles.size(found.train.get(0).file());
      boolean kept =
          Math.min(size.width, size.height) >= USUAL_SIDE / 2
              && Math.max(size.width, size.height) <= 2 * USUAL_SIDE;
      for (int i = 1; kept && i < found.train.size(); i++) {
        kept = PictureFiles.size(found.train.get(i).file()).equals(size);
      }
      return kept ? new Shape(3, size.height, size.width) : usual;
    } catch (IOException namedWhenDecoded) {
      return usual;
    }
  }

  private Pixels decode(List<Path> files, Shape shape) throws IOException {
    Pixels pixels = new Pixels((int) shape.size());
    List<String> faults = new ArrayList<>();
    for (int from = 0; from < files.size() && faults.size() < MOST_NAMED; from += CHUNK) {
      int to = Math.min(from + CHUNK, files.size());
      for (Decoded picture :
          files.subList(from, to).parallelStream().map(file -> decode(file, shape)).toList()) {
        if (picture.colours() == null) {
          faults.add(picture.fault());
        } else {
          pixels.add(picture.colours().array(), 0);
        }
      }
      progress.accept((double) to / files.size());
    }
    if (!faults.isEmpty()) {
      throw new IOException(
          String.join("; ", faults)
              + ". Replace or remove "
              + (faults.size() == 1 ? "it." : "them."));
    }
    return pixels;
  }

  private static Decoded decode(Path file, Shape shape) {
    try {
      return new Decoded(ByteBuffer.wrap(Preparation.stretched(file, shape)), null);
    } catch (IOException e) {
      return new Decoded(null, e.getMessage());
    }
  }

  private void tellOfSkipped() {
    int count = found.skipped.size();
    if (count > 0) {
      LOG.warn(
          "{}: skipped {} {} (hidden, not named as pictures, or outside the folders of the classes): {}{}",
          folder,
          count,
          count == 1 ? "file" : "files",
          found.skipped.stream()
              .limit(3)
              .map(file -> folder.relativize(file).toString())
              .collect(Collectors.joining(", ")),
          count > 3 ? ", ..." : "");
    }
  }

  private static boolean isGrey(byte[] colours) {
    int plane = colours.length / 3;
    return Arrays.equals(colours, 0, 2 * plane, colours, plane, 3 * plane);
  }

  private static LabeledImages inGrey(LabeledImages colour) {
    Shape shape = new Shape(1).addAll(colour.shape().slice(1));
    Pixels pixels = new Pixels((int) shape.size());
    IntStream.range(0, colour.size())
        .forEach(image -> pixels.add(Preparation.grey(colour.pixels(image)), 0));
    return new LabeledImages(
        pixels,
        IntStream.range(0, colour.size()).map(colour::label).toArray(),
        shape,
        colour.classNames());
  }
}
