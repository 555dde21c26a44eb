package dev.solvent.datasets;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.Text;
import dev.solvent.datasets.internal.pictures.ClassFolders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.FilenameUtils;

/**
 * IDX files under any names. Their first bytes tell images from labels, and their names the test
 * set.
 */
final class IdxFolder {
  private static final Pattern TEST = Pattern.compile("(?i)(?<![a-z])(?:test|t10k|val)");
  private static final List<String> CLASS_LISTS = List.of("classes.txt", "labels.txt");

  private final Path folder;
  private final List<Path> images = new ArrayList<>();
  private final List<Path> labels = new ArrayList<>();

  IdxFolder(Path folder) throws IOException {
    this.folder = folder;
    // torchvision keeps them in raw.
    try (Stream<Path> all =
        Files.list(
            Files.isDirectory(folder.resolve("raw")) && !hasFiles(folder)
                ? folder.resolve("raw")
                : folder)) {
      for (Path file :
          all.filter(Files::isRegularFile)
              .filter(file -> !ClassFolders.isPicture(file))
              .sorted()
              .toList()) {
        // A file that was unzipped beside its original is there twice.
        boolean twin =
            file.toString().endsWith(".gz")
                && Files.exists(
                    file.resolveSibling(
                        FilenameUtils.removeExtension(String.valueOf(file.getFileName()))));
        int dimensions = twin ? 0 : IdxReader.dimensions(file);
        if (dimensions > 0) {
          (dimensions == 1 ? labels : images).add(file);
        }
      }
    }
  }

  boolean hasImages() {
    return !images.isEmpty();
  }

  Split load() throws IOException {
    List<LabeledImages> parts = new ArrayList<>(List.of(part(false)));
    if (Stream.concat(images.stream(), labels.stream()).anyMatch(IdxFolder::isTest)) {
      parts.add(part(true));
    }
    LabeledImages train = parts.get(0);
    ImageData.requireOneShape(train, parts.get(parts.size() - 1));
    Pixels pixels = new Pixels(train.pixels.imageBytes);
    parts.forEach(
        part ->
            IntStream.range(0, part.size()).forEach(image -> pixels.add(part.pixels(image), 0)));
    int[] stored =
        parts.stream()
            .flatMapToInt(part -> IntStream.range(0, part.size()).map(part::label))
            .toArray();
    int[] values = Arrays.stream(stored).distinct().sorted().toArray();
    if (values.length < 2) {
      throw new IOException(folder + " has images of only one class");
    }
    int[] numbers =
        Arrays.stream(stored).map(value -> Arrays.binarySearch(values, value)).toArray();
    return new Split(
        new LabeledImages(pixels, numbers, train.shape(), names(values)), train.size());
  }

  private LabeledImages part(boolean test) throws IOException {
    return IdxReader.ofAnyLabels().read(only(images, "images", test), only(labels, "labels", test));
  }

  private Path only(List<Path> files, String what, boolean test) throws IOException {
    List<Path> found = files.stream().filter(file -> isTest(file) == test).toList();
    if (found.size() != 1) {
      throw new IOException(
          folder
              + " needs one IDX file of "
              + (test ? "test " : "training ")
              + what
              + ", and has "
              + (found.isEmpty()
                  ? "none"
                  : quote(found.stream().map(file -> String.valueOf(file.getFileName())).toList()))
              + ". Those for the test have test, t10k or val in their names.");
    }
    return found.get(0);
  }

  /** The lines of a list of classes count from label 0, or from 1 if that fits exactly. */
  private List<String> names(int[] values) throws IOException {
    Optional<Path> list =
        CLASS_LISTS.stream().map(folder::resolve).filter(Files::isRegularFile).findFirst();
    if (list.isEmpty()) {
      return Arrays.stream(values).mapToObj(Integer::toString).toList();
    }
    List<String> lines =
        Text.normalized(Files.readAllBytes(list.get())).strip().lines().map(String::strip).toList();
    int last = values[values.length - 1];
    int first = values[0] > 0 && last == lines.size() ? 1 : 0;
    if (values[0] < 0 || last - first >= lines.size()) {
      throw new IOException(
          list.get()
              + " names "
              + lines.size()
              + " classes, but the labels go from "
              + values[0]
              + " to "
              + last);
    }
    return Arrays.stream(values).mapToObj(value -> lines.get(value - first)).toList();
  }

  private static boolean isTest(Path file) {
    return TEST.matcher(String.valueOf(file.getFileName())).find();
  }

  private static boolean hasFiles(Path folder) throws IOException {
    try (Stream<Path> all = Files.list(folder)) {
      return all.anyMatch(file -> IdxReader.dimensions(file) > 0);
    }
  }
}
