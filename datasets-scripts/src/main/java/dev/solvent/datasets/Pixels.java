package dev.solvent.datasets;

import java.util.ArrayList;
import java.util.List;

/**
 * Images as bytes, plane by plane and row by row. They are kept in chunks that are allocated as the
 * data arrives, so no file's header decides how much memory is taken.
 */
final class Pixels {
  private static final int CHUNK_BYTES = 1 << 18;

  final int imageBytes;
  private final int perChunk;
  private final List<byte[]> chunks = new ArrayList<>();
  private int count;

  Pixels(int imageBytes) {
    this.imageBytes = imageBytes;
    perChunk = Math.max(1, CHUNK_BYTES / imageBytes);
  }

  void add(byte[] source, int offset) {
    if (count % perChunk == 0) {
      chunks.add(new byte[perChunk * imageBytes]);
    }
    System.arraycopy(source, offset, chunkOf(count), offsetOf(count), imageBytes);
    count++;
  }

  int count() {
    return count;
  }

  byte[] chunkOf(int image) {
    return chunks.get(image / perChunk);
  }

  int offsetOf(int image) {
    return image % perChunk * imageBytes;
  }
}
