package dev.solvent.optimizers.internal.files;

import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/** Writes a file so that it is either whole or as it was, whatever stops the writing. */
public final class AtomicFiles {
  private static final String PARTIAL = ".partial";
  private static final int MOST_LINKS = 40;

  private AtomicFiles() {}

  /** What goes into a file. */
  @FunctionalInterface
  public interface Content {
    /** Writes the content, and leaves the stream open. */
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * Writes beside the target, waits for the disk, and renames. A link is followed, and a file that
   * is replaced keeps its mode. A device or pipe cannot be replaced, and is written to.
   */
  public static void write(Path target, Content content) throws IOException {
    try {
      if (isDevice(target)) {
        fill(target, content, false);
      } else {
        replace(destination(target), content);
      }
    } catch (IOException e) {
      throw new IOException("Cannot write " + target + ": " + reason(e), e);
    }
  }

  /** Writes text in UTF-8. */
  public static void write(Path target, String text) throws IOException {
    write(target, out -> out.write(text.getBytes(StandardCharsets.UTF_8)));
  }

  /** Deletes what killed writers left in a folder. The caller must be its only writer. */
  public static void removeLeftovers(Path folder) throws IOException {
    try (DirectoryStream<Path> leftovers = Files.newDirectoryStream(folder, ".*" + PARTIAL)) {
      for (Path leftover : leftovers) {
        Files.deleteIfExists(leftover);
      }
    }
  }

  /** Returns whether something is there that is neither a file nor a folder. */
  public static boolean isDevice(Path target) {
    return Files.exists(target) && !Files.isRegularFile(target) && !Files.isDirectory(target);
  }

  /** Returns the path at the end of any links, where there need be no file yet. */
  public static Path destination(Path target) throws IOException {
    Path path = target.toAbsolutePath();
    for (int links = 0; Files.isSymbolicLink(path); links++) {
      if (links == MOST_LINKS) {
        throw new IOException(target + " is a link that leads in a circle");
      }
      path = path.resolveSibling(Files.readSymbolicLink(path));
    }
    return path;
  }

  private static void replace(Path file, Content content) throws IOException {
    Path partial = file.resolveSibling("." + UUID.randomUUID() + PARTIAL);
    boolean hasMode =
        Files.exists(file)
            && Files.getFileAttributeView(file, PosixFileAttributeView.class) != null;
    try {
      if (hasMode) {
        // Nobody else may read what replaces a private file, even while it is written.
        Files.createFile(
            partial,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      } else {
        Files.createFile(partial);
      }
      fill(partial, content, true);
      if (hasMode) {
        copyAccess(Files.readAttributes(file, PosixFileAttributes.class), partial);
      }
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static void fill(Path path, Content content, boolean sync) throws IOException {
    // Not a channel, which an interrupt would close just when a run saves itself to stop.
    try (FileOutputStream file = new FileOutputStream(path.toFile())) {
      OutputStream out = new BufferedOutputStream(file, 1 << 16);
      content.writeTo(out);
      out.flush();
      if (sync) {
        file.getFD().sync();
      }
    }
  }

  private static void copyAccess(PosixFileAttributes old, Path partial) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(partial, PosixFileAttributeView.class);
    view.setPermissions(old.permissions());
    try {
      view.setGroup(old.group());
      view.setOwner(old.owner());
    } catch (FileSystemException notAllowed) {
      // Only a privileged user may give a file away; for others it becomes their own.
    }
  }

  private static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "its folder does not exist";
    }
    return e instanceof AccessDeniedException
        ? "permission denied"
        : String.valueOf(e.getMessage());
  }
}
