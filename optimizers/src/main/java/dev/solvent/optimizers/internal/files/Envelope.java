package dev.solvent.optimizers.internal.files;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * What surrounds the body of a binary file: a magic word and the format version before it, and a
 * CRC-32C of all that after it.
 *
 * @param kind what messages call such a file, as in "a checkpoint"
 */
public record Envelope(String word, int version, String kind) {
  /** What goes inside. */
  @FunctionalInterface
  public interface Body {
    /** Writes the body, and leaves the stream open. */
    void writeTo(DataOutputStream out) throws IOException;
  }

  /** Writes a file atomically. */
  public void write(Path path, Body body) throws IOException {
    AtomicFiles.write(
        path,
        file -> {
          CRC32C crc = new CRC32C();
          DataOutputStream out = new DataOutputStream(new CheckedOutputStream(file, crc));
          out.writeBytes(word);
          out.writeInt(version);
          body.writeTo(out);
          out.writeInt((int) crc.getValue());
        });
  }

  /**
   * Checks a whole file, and returns its checksum.
   *
   * @throws DamagedFileException unless it is whole, and of this kind
   * @throws IOException if it is whole but of another version, or cannot be read
   */
  public int verify(Path path) throws IOException {
    long length = bodyLength(path);
    CRC32C crc = new CRC32C();
    try (DataInputStream in =
        new DataInputStream(new CheckedInputStream(Files.newInputStream(path), crc))) {
      if (length < 0
          || !new String(in.readNBytes(word.length()), StandardCharsets.US_ASCII).equals(word)) {
        throw new DamagedFileException(path, "it does not start as " + kind + " does");
      }
      int found = in.readInt();
      byte[] chunk = new byte[1 << 16];
      for (long left = length; left > 0; left -= chunk.length) {
        in.readFully(chunk, 0, (int) Math.min(left, chunk.length));
      }
      int checksum = (int) crc.getValue();
      if (in.readInt() != checksum) {
        throw new DamagedFileException(path, "its checksum does not match");
      }
      if (found != version) {
        throw new IOException(
            path + " has format " + found + ", and this Solvent reads format " + version);
      }
      return checksum;
    }
  }

  /** Opens a file that has been verified, at the start of its body. */
  public DataInputStream openBody(Path path) throws IOException {
    DataInputStream in = new DataInputStream(new BufferedInputStream(Files.newInputStream(path)));
    in.skipNBytes(bodyStart());
    return in;
  }

  /** Returns how many bytes come before the body. */
  public int bodyStart() {
    return word.length() + Integer.BYTES;
  }

  /** Returns how many bytes a file has room for between the version and the checksum. */
  public long bodyLength(Path path) throws IOException {
    return Files.size(path) - bodyStart() - Integer.BYTES;
  }
}
