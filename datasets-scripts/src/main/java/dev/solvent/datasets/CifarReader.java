package dev.solvent.datasets;

import ai.djl.ndarray.types.Shape;
import dev.solvent.datasets.internal.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads CIFAR's binary layout: a label, or a coarse and a fine one, then three planes of 32 x 32.
 */
record CifarReader(
    String folder,
    String archive,
    List<String> trainFiles,
    String testFile,
    String namesFile,
    int labelBytes,
    int classes) {
  private static final Shape SHAPE = new Shape(3, 32, 32);

  static final CifarReader TEN =
      new CifarReader(
          "cifar-10-batches-bin",
          "cifar-10-binary.tar.gz",
          IntStream.rangeClosed(1, 5).mapToObj(i -> "data_batch_" + i + ".bin").toList(),
          "test_batch.bin",
          "batches.meta.txt",
          1,
          10);
  static final CifarReader HUNDRED =
      new CifarReader(
          "cifar-100-binary",
          "cifar-100-binary.tar.gz",
          List.of("train.bin"),
          "test.bin",
          "fine_label_names.txt",
          2,
          100);

  List<String> files() {
    return Stream.concat(trainFiles.stream(), Stream.of(testFile, namesFile)).toList();
  }

  /** Reads from a folder that holds the files or the archive, or from the archive itself. */
  ImageData read(Path place, DataFolder data) throws IOException {
    Map<String, byte[]> contents = new HashMap<>();
    Optional<Path> packed =
        Files.isRegularFile(place)
            ? Optional.of(place)
            : data.find(testFile).isPresent() ? Optional.empty() : data.find(archive);
    if (packed.isPresent()) {
      Archives.forEach(packed.get(), files(), (name, in) -> contents.put(name, in.readAllBytes()));
    } else {
      for (String name : files()) {
        if (!name.equals(namesFile) || data.find(name).isPresent()) {
          contents.put(name, Files.readAllBytes(data.require(name)));
        }
      }
    }
    List<String> names = classNames(place, contents.get(namesFile));
    return ImageData.of(
        records(place, trainFiles, contents, names),
        records(place, List.of(testFile), contents, names));
  }

  LabeledImages records(
      Path place, List<String> names, Map<String, byte[]> contents, List<String> classNames)
      throws IOException {
    Pixels pixels = new Pixels((int) SHAPE.size());
    IntStream.Builder labels = IntStream.builder();
    int length = labelBytes + pixels.imageBytes;
    for (String name : names) {
      byte[] bytes = contents.remove(name);
      if (bytes == null) {
        throw new IOException(
            place + " has no " + name + "; the binary version of the dataset is needed");
      }
      if (bytes.length == 0 || bytes.length % length != 0) {
        throw new IOException(
            name
                + " in "
                + place
                + " is cut short, or is another dataset's: its "
                + bytes.length
                + " bytes are not whole records of "
                + length);
      }
      for (int start = 0; start < bytes.length; start += length) {
        int label = bytes[start + labelBytes - 1] & 0xff;
        if (label >= classes) {
          throw new IOException(
              name
                  + " in "
                  + place
                  + ": record "
                  + (start / length + 1)
                  + " has label "
                  + label
                  + ", but there are "
                  + classes
                  + " classes");
        }
        labels.add(label);
        pixels.add(bytes, start + labelBytes);
      }
    }
    return new LabeledImages(pixels, labels.build().toArray(), SHAPE, classNames);
  }

  private List<String> classNames(Path place, byte @Nullable [] file) throws IOException {
    if (file == null) {
      return IntStream.range(0, classes).mapToObj(Integer::toString).toList();
    }
    List<String> names =
        Text.decode(file).lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    if (names.size() != classes) {
      throw new IOException(
          namesFile
              + " in "
              + place
              + " has "
              + names.size()
              + " names for "
              + classes
              + " classes");
    }
    return names;
  }
}
