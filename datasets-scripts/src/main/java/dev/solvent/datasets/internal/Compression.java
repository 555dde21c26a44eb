package dev.solvent.datasets.internal;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Opens files that may be gzipped, and words what goes wrong in them. */
public final class Compression {
  private static final int BUFFER = 1 << 16;

  private Compression() {}

  /** Returns a buffered stream of the content. The first bytes decide, whatever the name says. */
  public static InputStream unzipped(InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(raw, BUFFER);
    in.mark(2);
    boolean zipped = in.read() == 0x1f && in.read() == 0x8b;
    in.reset();
    return zipped ? new BufferedInputStream(new GZIPInputStream(in, BUFFER), BUFFER) : in;
  }

  /** Returns all of a file's content, unless it is over the limit. */
  public static byte[] readAll(Path file) throws IOException {
    // A channel's stream tries to seek, which a pipe cannot.
    try (InputStream raw =
            Files.readAttributes(file, BasicFileAttributes.class).isOther()
                ? new FileInputStream(file.toFile())
                : Files.newInputStream(file);
        InputStream in = unzipped(raw)) {
      // Unless it is zipped or a pipe, its size is known, and no second copy is needed.
      byte[] start = new byte[(int) Math.min(Files.size(file), Limits.MOST_BYTES)];
      int read = in.readNBytes(start, 0, start.length);
      byte[] rest = in.readNBytes(Limits.MOST_BYTES - read);
      if (in.read() >= 0) {
        throw new IOException("it is larger than the limit of 1 GiB");
      }
      byte[] all =
          read + rest.length == start.length ? start : Arrays.copyOf(start, read + rest.length);
      System.arraycopy(rest, 0, all, read, rest.length);
      return all;
    } catch (IOException e) {
      throw named(file.toString(), e);
    }
  }

  /** Returns the failure with the file's name, in plain words. */
  public static IOException named(String file, IOException failure) {
    String reason = String.valueOf(failure.getMessage());
    if (failure instanceof EOFException) {
      reason = "it is cut short";
    } else if (failure instanceof ZipException) {
      reason = "its compressed data is damaged (" + reason + ")";
    } else if (failure instanceof NoSuchFileException) {
      reason = "there is no such file";
    } else if (failure instanceof AccessDeniedException) {
      reason = "permission denied";
    }
    return new IOException(file + ": " + reason, failure);
  }
}
