package dev.solvent.datasets.matrices;

import dev.solvent.datasets.internal.Compression;
import dev.solvent.datasets.internal.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;

/** A decoded text file, with line ends of any kind made newlines. */
record TextFile(String name, String text) {
  private static final int MOST_BYTES = 1 << 30;

  static TextFile read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream raw = Files.newInputStream(file);
        InputStream in = Compression.unzipped(raw)) {
      bytes = in.readNBytes(MOST_BYTES);
      if (in.read() >= 0) {
        throw new IOException("it is larger than the limit of 1 GiB");
      }
    } catch (IOException e) {
      throw Compression.named(file.toString(), e);
    }
    String text = Text.decode(bytes);
    if (text.startsWith("PK\3\4") || text.indexOf('\0') >= 0) {
      throw new IOException(file + ": it is not a text file. Save a spreadsheet as CSV.");
    }
    // An accent may be saved apart from its letter, and must still name the same vertex.
    String composed = Normalizer.normalize(text, Normalizer.Form.NFC);
    return new TextFile(
        file.toString(),
        composed.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', '\n'));
  }

  static IOException failure(String name, int line, String problem) {
    return new IOException(name + ", line " + line + ": " + problem);
  }

  IOException failure(int line, String problem) {
    return failure(name, line, problem);
  }

  static String quote(String cell) {
    return "'"
        + (cell.length() > 40 ? cell.substring(0, 40) + "..." : cell).replaceAll("\\p{Cntrl}", " ")
        + "'";
  }
}
