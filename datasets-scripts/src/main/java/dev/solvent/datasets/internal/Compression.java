package dev.solvent.datasets.internal;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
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

  /** Returns all of a stream, unless it is over the limit. */
  public static byte[] readAll(InputStream in) throws IOException {
    byte[] bytes = in.readNBytes(Limits.MOST_BYTES);
    if (in.read() >= 0) {
      throw new IOException("it is larger than the limit of 1 GiB");
    }
    return bytes;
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
