package dev.solvent.autodiff.internal;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/** Writes a file so that it is either whole or as it was, whatever stops the writing. */
public final class AtomicFiles {
  private static final String PARTIAL = ".partial";

  private AtomicFiles() {}

  /** What goes into a file. */
  @FunctionalInterface
  public interface Content {
    /** Writes the content, and leaves the stream open. */
    void writeTo(OutputStream out) throws IOException;
  }

  /** Writes beside the target, waits for the disk, and renames. */
  public static void write(Path target, Content content) throws IOException {
    Path partial =
        target.resolveSibling("." + target.getFileName() + "." + UUID.randomUUID() + PARTIAL);
    try {
      // Not a channel, which an interrupt would close just when a run saves itself to stop.
      Files.createFile(partial);
      try (java.io.FileOutputStream file = new java.io.FileOutputStream(partial.toFile())) {
        OutputStream out = new BufferedOutputStream(file, 1 << 16);
        content.writeTo(out);
        out.flush();
        file.getFD().sync();
      }
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new IOException("Cannot write " + target + ": " + reason(e), e);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /** Writes text in UTF-8. */
  public static void write(Path target, String text) throws IOException {
    write(target, out -> out.write(text.getBytes(StandardCharsets.UTF_8)));
  }

  /** Deletes what killed writers left in a folder. The caller must be its only writer. */
  public static void removeLeftovers(Path folder) throws IOException {
    try (java.nio.file.DirectoryStream<Path> leftovers =
        Files.newDirectoryStream(folder, ".*" + PARTIAL)) {
      for (Path leftover : leftovers) {
        Files.deleteIfExists(leftover);
      }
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
