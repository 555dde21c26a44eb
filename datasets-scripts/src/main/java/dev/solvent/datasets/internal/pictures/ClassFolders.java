package dev.solvent.datasets.internal.pictures;

import static dev.solvent.datasets.internal.reading.Reading.quote;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the pictures of each class in a folder, and counts what else is there. */
public final class ClassFolders {
  /** Shorter names first, so that 2 comes before 10. */
  private static final Comparator<String> NUMERIC =
      Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder());

  private static final Pattern PICTURE =
      Pattern.compile("(?is).+\\.(?:png|jpe?g|jfif|bmp|gif|tiff?)");
  private static final List<String> TRAINING = List.of("train", "training");
  private static final List<String> TESTING =
      List.of("test", "testing", "val", "valid", "validation");

  /** A picture, and the number of its class. */
  public record Example(Path file, int label) {}

  /** The names of the classes, in the order of their numbers. */
  public final List<String> classes;

  public final List<Example> train;

  /** These are none if there is no folder of them. */
  public final List<Example> test;

  /** The files that are no pictures, are hidden, or are in no folder that is used. */
  public final List<Path> skipped;

  private final List<Path> files;

  /** Looks through a folder. */
  public ClassFolders(Path root) throws IOException {
    try (Stream<Path> all = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
      files = all.filter(path -> !Files.isDirectory(path)).sorted().toList();
    } catch (UncheckedIOException e) {
      throw new IOException(
          root
              + " has a folder that cannot be read, or a link that leads in a circle: "
              + requireNonNull(e.getCause()).getMessage(),
          e);
    }
    Map<String, List<Path>> top = byClass(root);
    boolean divided =
        top.keySet().stream().anyMatch(name -> TRAINING.contains(name.toLowerCase(Locale.ROOT)))
            && top.entrySet().stream()
                .noneMatch(
                    entry ->
                        !isPart(entry.getKey())
                            && entry.getValue().stream()
                                .anyMatch(file -> root.relativize(file).getNameCount() == 2));
    Map<String, List<Path>> training = divided ? firstPart(root, top, TRAINING) : top;
    Map<String, List<Path>> testing = divided ? firstPart(root, top, TESTING) : Map.of();
    if (training.size() < 2) {
      throw new IOException(
          root
              + " has pictures of "
              + (training.isEmpty() ? "no class" : "only the class " + quote(training.keySet()))
              + ". It needs a folder of PNG or JPEG files for each class, as in CLASS/a.png or train/CLASS/a.png.");
    }
    List<String> unknown =
        testing.keySet().stream().filter(name -> !training.containsKey(name)).toList();
    if (!unknown.isEmpty()) {
      throw new IOException(
          root + " has test pictures of " + quote(unknown) + ", but no training pictures");
    }
    boolean numbered = training.keySet().stream().allMatch(name -> name.matches("\\d+"));
    classes =
        training.keySet().stream().sorted(numbered ? NUMERIC : Comparator.naturalOrder()).toList();
    train = examples(training);
    test = examples(testing);
    Set<Path> used =
        Stream.concat(train.stream(), test.stream()).map(Example::file).collect(Collectors.toSet());
    skipped = files.stream().filter(file -> !used.contains(file)).toList();
  }

  /** Returns whether a file is named as a picture is. */
  public static boolean isPicture(Path file) {
    return PICTURE.matcher(String.valueOf(file.getFileName())).matches();
  }

  private static boolean isPart(String name) {
    return Stream.concat(TRAINING.stream(), TESTING.stream()).anyMatch(name::equalsIgnoreCase);
  }

  /** The classes in the first folder with one of some names that has any. */
  private Map<String, List<Path>> firstPart(
      Path root, Map<String, List<Path>> top, List<String> names) {
    return names.stream()
        .flatMap(name -> top.keySet().stream().filter(name::equalsIgnoreCase))
        .map(name -> byClass(root.resolve(name)))
        .filter(part -> !part.isEmpty())
        .findFirst()
        .orElse(Map.of());
  }

  /** The pictures at any depth below each folder of a folder. */
  private Map<String, List<Path>> byClass(Path folder) {
    Map<Path, List<Path>> byFolder =
        files.stream()
            .filter(file -> file.startsWith(folder) && isPicture(file))
            .map(folder::relativize)
            .filter(path -> path.getNameCount() > 1 && !isHidden(path))
            .collect(
                Collectors.groupingBy(
                    path -> path.getName(0),
                    TreeMap::new,
                    Collectors.mapping(folder::resolve, Collectors.toList())));
    Map<String, List<Path>> byName = new TreeMap<>();
    byFolder.forEach(
        (name, pictures) ->
            byName
                .computeIfAbsent(nameOf(folder.resolve(name)), unused -> new ArrayList<>())
                .addAll(pictures));
    return byName;
  }

  /**
   * In the order of their names, so pictures that were numbered across the classes stay in order.
   */
  private List<Example> examples(Map<String, List<Path>> byClass) {
    return IntStream.range(0, classes.size())
        .boxed()
        .flatMap(
            label ->
                byClass.getOrDefault(classes.get(label), List.of()).stream()
                    .map(file -> new Example(file, label)))
        .sorted(
            Comparator.comparing(example -> String.valueOf(example.file().getFileName()), NUMERIC))
        .toList();
  }

  private static boolean isHidden(Path relative) {
    return IntStream.range(0, relative.getNameCount())
        .mapToObj(i -> relative.getName(i).toString())
        .anyMatch(name -> name.startsWith(".") || name.equals("__MACOSX") || name.equals("@eaDir"));
  }

  /**
   * A URI keeps a name's bytes, which in an ASCII locale its string loses. macOS splits accents
   * off.
   */
  private static String nameOf(Path folder) {
    return Normalizer.normalize(
        folder.toUri().getPath().replaceAll("^.*/(?=.)|/$", ""), Normalizer.Form.NFC);
  }
}
