package dev.solvent.datasets.internal.formats;

import static dev.solvent.datasets.internal.reading.Reading.quote;

import dev.solvent.datasets.internal.Compression;
import dev.solvent.datasets.internal.Limits;
import dev.solvent.datasets.internal.reading.Reading;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipException;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;

/** A ZIP archive in memory, whose parts are checked against their sums and the size limit. */
final class Zip {
  private final Reading reading;
  private final ZipFile archive;

  Zip(Reading reading, byte[] bytes) throws IOException {
    this.reading = reading;
    try {
      archive = ZipFile.builder().setByteArray(bytes).get();
    } catch (IOException | RuntimeException e) {
      throw reading.failure(
          "it is not a whole ZIP archive, as .npz and .xlsx files are: it may be cut short");
    }
    double unpacked =
        Collections.list(archive.getEntries()).stream()
            .mapToDouble(part -> (double) part.getSize())
            .sum();
    if (unpacked > Limits.MOST_BYTES) {
      throw reading.failure("unpacked, it is larger than the limit of 1 GiB");
    }
  }

  List<String> names() {
    return Collections.list(archive.getEntries()).stream().map(ZipArchiveEntry::getName).toList();
  }

  byte[] read(String name) throws IOException {
    ZipArchiveEntry part = archive.getEntry(name);
    if (part == null) {
      throw reading.failure("it lacks the part " + quote(name));
    }
    try (CheckedInputStream in =
        new CheckedInputStream(archive.getInputStream(part), new CRC32())) {
      byte[] content = in.readNBytes((int) part.getSize());
      if (in.read() >= 0 || in.getChecksum().getValue() != part.getCrc()) {
        throw new ZipException(quote(name) + " does not match its checksum");
      }
      return content;
    } catch (IOException e) {
      throw Compression.named(reading.name, e);
    } catch (RuntimeException e) {
      throw reading.failure("its part " + quote(name) + " is damaged");
    }
  }
}
