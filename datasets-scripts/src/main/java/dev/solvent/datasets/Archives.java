package dev.solvent.datasets;

import dev.solvent.datasets.internal.Compression;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.ArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveInputStream;
import org.apache.commons.io.input.BoundedInputStream;

/**
 * Reads chosen files out of a zip or tar archive. Entries go by their last name alone and must be
 * on a list, so an archive has no say in where anything is written.
 */
final class Archives {
  private static final long MOST_ENTRY_BYTES = 1L << 30;

  private Archives() {}

  interface Visitor {
    void visit(String name, InputStream content) throws IOException;
  }

  static void forEach(Path archive, Collection<String> wanted, Visitor visitor) throws IOException {
    try (InputStream raw = Files.newInputStream(archive);
        InputStream plain = Compression.unzipped(raw);
        ArchiveInputStream<?> entries =
            isZip(plain) ? new ZipArchiveInputStream(plain) : new TarArchiveInputStream(plain)) {
      for (ArchiveEntry entry = entries.getNextEntry();
          entry != null;
          entry = entries.getNextEntry()) {
        String name = entry.getName().substring(entry.getName().lastIndexOf('/') + 1);
        if (wanted.contains(name) && !entry.isDirectory()) {
          visitor.visit(
              name,
              BoundedInputStream.builder()
                  .setInputStream(entries)
                  .setMaxCount(MOST_ENTRY_BYTES)
                  .setPropagateClose(false)
                  .get());
        }
      }
      // Only the end of a gzip stream has its checksum.
      plain.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      throw Compression.named(archive.toString(), e);
    }
  }

  private static boolean isZip(InputStream buffered) throws IOException {
    buffered.mark(4);
    byte[] start = buffered.readNBytes(4);
    buffered.reset();
    return ZipArchiveInputStream.matches(start, start.length);
  }
}
