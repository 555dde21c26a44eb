package dev.solvent.datasets;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Small files in the official layouts. */
final class Samples {
  private Samples() {}

  /** Images of 2 rows and 3 columns; stored byte j of image i is 10 i + j. */
  static byte[] idxImages(int count) {
    ByteBuffer file =
        ByteBuffer.allocate(16 + 6 * count).putInt(0x803).putInt(count).putInt(2).putInt(3);
    IntStream.range(0, 6 * count).forEach(k -> file.put((byte) (k / 6 * 10 + k % 6)));
    return file.array();
  }

  static byte[] idxLabels(int... labels) {
    ByteBuffer file = ByteBuffer.allocate(8 + labels.length).putInt(0x801).putInt(labels.length);
    Arrays.stream(labels).forEach(label -> file.put((byte) label));
    return file.array();
  }

  static void writeIdx(ImageDataset dataset, Path folder, int... labels) throws IOException {
    for (String name : dataset.idxFiles()) {
      Files.write(
          folder.resolve(name),
          name.contains("images") ? idxImages(labels.length) : idxLabels(labels));
    }
  }

  /** Two records in each file, with the labels 3 and 7 and seeded pixels. */
  static Map<String, byte[]> cifar10() {
    Map<String, byte[]> files = new LinkedHashMap<>();
    for (String name : CifarReader.TEN.files()) {
      byte[] records = new byte[2 * 3073];
      new Random(name.hashCode()).nextBytes(records);
      records[0] = 3;
      records[3073] = 7;
      files.put(
          name,
          name.endsWith(".txt")
              ? "\ufeffa\r\nb\r\nc\r\nd\r\ne\r\nf\r\ng\r\nh\r\ni\r\nj\r\n\r\n"
                  .getBytes(StandardCharsets.UTF_8)
              : records);
    }
    return files;
  }

  static byte[] tarGz(String prefix, Map<String, byte[]> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        TarArchiveEntry entry = new TarArchiveEntry(prefix + file.getKey());
        entry.setSize(file.getValue().length);
        tar.putArchiveEntry(entry);
        tar.write(file.getValue());
        tar.closeArchiveEntry();
      }
    }
    return gzip(bytes.toByteArray());
  }

  static byte[] gzip(byte[] content) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  /** One byte changed, or with {@code flip} 0, the end cut off. */
  static byte[] damaged(byte[] bytes, int where, int flip) {
    byte[] copy = bytes.clone();
    copy[where % copy.length] ^= (byte) flip;
    return flip == 0 ? Arrays.copyOf(copy, where % copy.length) : copy;
  }
}
