package dev.solvent.datasets;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The datasets that Solvent can read and download. */
public enum ImageDataset {
  /** Zalando's 70,000 grey pictures of clothes, in 10 classes. */
  FASHION_MNIST(""),
  /** Handwritten digits and letters, in 47 classes of equal size. */
  EMNIST_BALANCED(Names.MERGED),
  /** All the handwritten digits and letters, in 62 classes. */
  EMNIST_BYCLASS(Names.DIGITS + Names.CAPITALS + "abcdefghijklmnopqrstuvwxyz"),
  /** All the handwritten digits and letters, in 47 classes: cases that look alike are merged. */
  EMNIST_BYMERGE(Names.MERGED),
  /** Handwritten digits. */
  EMNIST_DIGITS(Names.DIGITS),
  /** Handwritten letters, in 26 classes with both cases. */
  EMNIST_LETTERS(Names.CAPITALS),
  /** As many handwritten digits as MNIST has. */
  EMNIST_MNIST(Names.DIGITS),
  /** 60,000 colour photographs, in 10 classes. */
  CIFAR10(""),
  /** 60,000 colour photographs, in 100 classes. */
  CIFAR100("");

  /** The classes of Fashion-MNIST, whose files do not name them. */
  public static final List<String> FASHION_CLASSES =
      List.of(
          "T-shirt/top",
          "Trouser",
          "Pullover",
          "Dress",
          "Coat",
          "Sandal",
          "Shirt",
          "Sneaker",
          "Bag",
          "Ankle boot");

  private static final String IMAGES = "-images-idx3-ubyte";
  private static final String LABELS = "-labels-idx1-ubyte";

  private final String characters;

  private static final class Names {
    static final String DIGITS = "0123456789";
    static final String CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    static final String MERGED = DIGITS + CAPITALS + "abdefghnqrt";
  }

  ImageDataset(String characters) {
    this.characters = characters;
  }

  /** Returns the dataset with the given {@link #id}, if there is one. */
  public static Optional<ImageDataset> named(String id) {
    return Arrays.stream(values()).filter(dataset -> dataset.id().equals(id)).findFirst();
  }

  /** Returns the name on the command line, such as {@code emnist-balanced}. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Returns its folder in {@code solvent} under {@code XDG_CACHE_HOME}, or under {@code ~/.cache}.
   */
  public Path cacheFolder() {
    String cache = System.getenv("XDG_CACHE_HOME");
    Path root =
        cache == null || cache.isEmpty()
            ? Path.of(System.getProperty("user.home"), ".cache")
            : Path.of(cache);
    return root.resolve("solvent").resolve(family());
  }

  /**
   * Reads the official files from a folder. CIFAR may still be in its archive.
   *
   * @throws IOException with the file and the cause, if any is missing or damaged
   */
  public ImageData load(Path folder) throws IOException {
    if (this == CIFAR10 || this == CIFAR100) {
      return cifar()
          .read(
              folder,
              new DataFolder(
                  folder, List.of(cifar().folder(), id(), id() + "/" + cifar().folder()), id()));
    }
    DataFolder data = new DataFolder(folder, List.of(family(), "gzip", "raw"), id());
    IdxReader reader =
        this == FASHION_MNIST
            ? new IdxReader(FASHION_CLASSES, 0, false)
            : new IdxReader(
                characters.chars().mapToObj(Character::toString).toList(),
                this == EMNIST_LETTERS ? 1 : 0,
                true);
    List<Path> files = new ArrayList<>();
    for (String name : idxFiles()) {
      files.add(data.require(name));
    }
    return ImageData.of(
        reader.read(files.get(0), files.get(1)), reader.read(files.get(2), files.get(3)));
  }

  /**
   * Downloads the dataset into a folder, unless it can be loaded from there already. A download
   * that broke off goes on where it stopped, and nothing is used before its checksum has matched.
   *
   * @param mirror a folder URL to take the official files from, or null for the official source
   * @return whether anything was downloaded
   */
  public boolean fetch(Path folder, @Nullable URI mirror, DownloadListener listener)
      throws IOException {
    return new Fetcher(folder, new Downloader(listener))
        .fetch(RemoteFile.of(this, mirror), () -> load(folder));
  }

  CifarReader cifar() {
    return this == CIFAR10 ? CifarReader.TEN : CifarReader.HUNDRED;
  }

  List<String> idxFiles() {
    List<String> parts =
        this == FASHION_MNIST ? List.of("train", "t10k") : List.of(id() + "-train", id() + "-test");
    return parts.stream().flatMap(part -> Stream.of(part + IMAGES, part + LABELS)).toList();
  }

  String family() {
    return characters.isEmpty() ? id() : "emnist";
  }
}
