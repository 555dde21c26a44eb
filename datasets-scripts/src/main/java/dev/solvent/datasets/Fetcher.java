package dev.solvent.datasets;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts a dataset's files into a folder, each either whole or not at all. */
record Fetcher(Path folder, Downloader downloader) {
  private static final Logger LOG = LoggerFactory.getLogger(ImageDataset.class);

  interface Loader {
    ImageData load() throws IOException;
  }

  boolean fetch(List<RemoteFile> files, Loader loader) throws IOException {
    if (loads(loader)) {
      return false;
    }
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new IOException(folder + " is not a folder");
    }
    Files.createDirectories(folder);
    try (FileChannel lock =
        FileChannel.open(
            folder.resolve(".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      if (lock.tryLock() == null) {
        throw new IOException("Another download into " + folder + " is under way");
      }
      for (RemoteFile remote : files) {
        fetch(remote);
      }
    }
    loader.load();
    return true;
  }

  private void fetch(RemoteFile remote) throws IOException {
    Path whole = folder.resolve(remote.name());
    boolean present = Files.exists(whole) && Downloader.matches(remote, whole);
    Path source = present ? whole : folder.resolve(remote.name() + ".partial");
    if (!present) {
      downloader.download(remote, source);
    }
    if (remote.contents().isEmpty()) {
      if (!present) {
        install(source, whole);
      }
      return;
    }
    Archives.forEach(
        source,
        remote.contents(),
        (name, content) -> {
          Path partial = folder.resolve(name + ".partial");
          Files.copy(content, partial, StandardCopyOption.REPLACE_EXISTING);
          install(partial, folder.resolve(name));
        });
    if (!present) {
      Files.delete(source);
    }
  }

  /** A different file of the same name may be the user's own, so it is kept. */
  private static void install(Path partial, Path target) throws IOException {
    if (Files.exists(target) && Files.mismatch(partial, target) >= 0) {
      Path aside =
          Stream.iterate(1, n -> n + 1)
              .map(n -> target.resolveSibling(target.getFileName() + ".old" + n))
              .filter(Files::notExists)
              .findFirst()
              .orElseThrow();
      LOG.warn("{} is not the official file, and is kept as {}", target, aside.getFileName());
      Files.move(target, aside);
    }
    Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
  }

  private static boolean loads(Loader loader) {
    try {
      loader.load();
      return true;
    } catch (IOException e) {
      LOG.debug("The dataset is not there yet", e);
      return false;
    }
  }
}
