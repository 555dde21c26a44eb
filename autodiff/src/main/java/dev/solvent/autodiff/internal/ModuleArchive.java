package dev.solvent.autodiff.internal;

import ai.djl.nn.Parameter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;

/**
 * The tensors in a saved TorchScript module: a zip file, with the memory of each under a number.
 */
final class ModuleArchive {
  private static final Pattern TENSOR = Pattern.compile("[^/]*/data/(\\w+)");

  private record Content(long size, long checksum) {}

  private ModuleArchive() {}

  /**
   * The tensors that are not parameters. Nothing says which is which, so they are told by their
   * content, and where a buffer equals a parameter, both are returned.
   */
  static Map<String, byte[]> tensorsBeside(List<Parameter> parameters, byte[] archive)
      throws IOException {
    Map<Content, Long> ofParameters =
        parameters.stream()
            .collect(Collectors.groupingBy(ModuleArchive::contentOf, Collectors.counting()));
    Map<String, byte[]> found = new TreeMap<>();
    try (ZipFile zip = open(archive)) {
      Map<Content, List<ZipArchiveEntry>> alike =
          Collections.list(zip.getEntries()).stream()
              .filter(entry -> !key(entry).isEmpty())
              .collect(
                  Collectors.groupingBy(entry -> new Content(entry.getSize(), entry.getCrc())));
      for (Map.Entry<Content, List<ZipArchiveEntry>> group : alike.entrySet()) {
        if (group.getValue().size() > ofParameters.getOrDefault(group.getKey(), 0L)) {
          for (ZipArchiveEntry entry : group.getValue()) {
            found.put(key(entry), read(zip, entry));
          }
        }
      }
    }
    return found;
  }

  /** The archive with some tensors replaced by others of the same size. */
  static byte[] withTensors(byte[] archive, Map<String, byte[]> tensors) throws IOException {
    Map<String, byte[]> left = new HashMap<>(tensors);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(archive.length);
    try (ZipFile zip = open(archive);
        ZipOutputStream out = new ZipOutputStream(bytes)) {
      out.setLevel(Deflater.NO_COMPRESSION);
      for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
        byte[] given = left.get(key(entry));
        boolean fits = given != null && given.length == entry.getSize();
        out.putNextEntry(new ZipEntry(entry.getName()));
        out.write(fits ? left.remove(key(entry)) : read(zip, entry));
      }
    }
    if (!left.isEmpty()) {
      throw new IllegalArgumentException(
          "The saved buffers are those of another TorchScript module");
    }
    return bytes.toByteArray();
  }

  private static Content contentOf(Parameter parameter) {
    byte[] bytes = parameter.getArray().toByteArray();
    CRC32 checksum = new CRC32();
    checksum.update(bytes);
    return new Content(bytes.length, checksum.getValue());
  }

  private static String key(ZipArchiveEntry entry) {
    Matcher name = TENSOR.matcher(entry.getName());
    return name.matches() ? name.group(1) : "";
  }

  private static byte[] read(ZipFile zip, ZipArchiveEntry entry) throws IOException {
    try (InputStream in = zip.getInputStream(entry)) {
      return in.readAllBytes();
    }
  }

  private static ZipFile open(byte[] archive) throws IOException {
    return ZipFile.builder().setSeekableByteChannel(new SeekableInMemoryByteChannel(archive)).get();
  }
}
