package dev.solvent.training.internal;

import static java.util.Objects.requireNonNull;

import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.ImageDataset;
import dev.solvent.datasets.ImageFolder;
import dev.solvent.datasets.internal.pictures.Preparation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a run's images come from: the built-in sample, a public dataset, or the user's own folder.
 * The last goes by {@code folder}, or by any name that is not taken.
 *
 * @param size the side to which a folder's pictures are scaled, or 0 for the default
 */
record DataSource(String name, @Nullable Path folder, int size, long seed) {
  private static final String FOLDER = "folder";
  private static final Path DEBIAN_FASHION = Path.of("/usr/share/datasets/fashion-mnist");
  private static final List<String> NAMES =
      Stream.concat(
              Stream.of(FashionSample.ID, FOLDER),
              Arrays.stream(ImageDataset.values()).map(ImageDataset::id))
          .toList();

  DataSource {
    if (folder == null && Names.oneOf(NAMES, "dataset", name).equals(FOLDER)) {
      throw new IllegalArgumentException(
          "--dataset folder needs --data DIR, with a folder of pictures for each class");
    } else if (folder != null && name.equals(FashionSample.ID)) {
      throw new IllegalArgumentException(
          FashionSample.ID
              + " is built in, and takes no --data. Name the dataset in "
              + folder
              + " with --dataset, which for pictures of your own is folder.");
    }
  }

  boolean isOwn() {
    return name.equals(FOLDER) || !NAMES.contains(name);
  }

  /** What a report calls it. */
  String title() {
    return name.equals(FOLDER)
        ? Objects.toString(requireNonNull(folder).getFileName(), name)
        : name;
  }

  /** How {@code predict} must prepare a picture for a network that was trained on it. */
  Preparation preparation() {
    return isOwn() ? Preparation.STRETCHED : Preparation.MATCHED;
  }

  ImageData load() throws IOException {
    if (name.equals(FashionSample.ID)) {
      return FashionSample.load();
    } else if (isOwn()) {
      return loadOwn();
    }
    ImageDataset named = ImageDataset.named(name).orElseThrow();
    boolean fromDebian =
        named == ImageDataset.FASHION_MNIST
            && !Files.exists(named.cacheFolder())
            && Files.isDirectory(DEBIAN_FASHION);
    return named.load(folder != null ? folder : fromDebian ? DEBIAN_FASHION : named.cacheFolder());
  }

  private ImageData loadOwn() throws IOException {
    try (Loading loading = new Loading("Loading the pictures in " + folder)) {
      ImageFolder images =
          ImageFolder.of(requireNonNull(folder)).withSeed(seed).withProgress(loading);
      return (size > 0 ? images.withSize(size) : images).load();
    } catch (IOException e) {
      // The name may be a slip for a public dataset's.
      throw name.equals(FOLDER)
          ? e
          : new IOException(
              "'"
                  + name
                  + "' is none of "
                  + String.join(", ", NAMES)
                  + ", and so was taken for data of your own. "
                  + e.getMessage(),
              e);
    }
  }
}
