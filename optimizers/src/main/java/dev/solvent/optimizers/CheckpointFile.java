package dev.solvent.optimizers;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import com.google.gson.Gson;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.optimizers.internal.files.DamagedFileException;
import dev.solvent.optimizers.internal.files.Envelope;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The bytes of a checkpoint: a magic word, the format version, the length of a JSON header, that
 * header, the arrays that it lists, and a CRC-32C of all that. Arrays are little-endian.
 */
final class CheckpointFile {
  private static final Envelope ENVELOPE = new Envelope("SOLVCKPT", 1, "a checkpoint");
  private static final Gson JSON = new Gson();

  record Header(
      long step,
      Map<String, String> settings,
      Map<String, String> blocks,
      String optimizer,
      Map<String, Long> counts,
      List<Entry> parameters,
      List<Entry> state) {
    Header {
      Stream.of(settings, blocks, optimizer, counts)
          .forEach(field -> requireNonNull(field, "a field is missing"));
      if (counts.values().stream().anyMatch(count -> count < 0)) {
        throw new IllegalArgumentException("a step count is negative");
      }
    }
  }

  record Entry(String name, DataType type, List<Long> shape) {
    Entry {
      requireNonNull(name, "an array has no name");
    }

    static Entry of(String name, NDArray array) {
      return new Entry(
          name, array.getDataType(), Arrays.stream(array.getShape().getShape()).boxed().toList());
    }

    long bytes() {
      return shape.stream().reduce((long) type.getNumOfBytes(), Math::multiplyExact);
    }

    @Override
    public String toString() {
      return name + " " + new Shape(shape) + " " + type;
    }
  }

  final Path path;
  final Header header;
  private final int checksum;
  private final Map<Entry, Long> offsets = new HashMap<>();

  /** Reads the header, after checking the whole file. */
  CheckpointFile(Path path) throws IOException {
    this.path = path;
    if (Files.isDirectory(path)) {
      throw new IOException(
          path + " is a folder. CheckpointFolder finds the latest checkpoint in one.");
    }
    checksum = ENVELOPE.verify(path);
    try (DataInputStream in = ENVELOPE.openBody(path)) {
      int length = in.readInt();
      long end = Integer.BYTES + (long) length;
      try {
        header =
            JSON.fromJson(new String(in.readNBytes(length), StandardCharsets.UTF_8), Header.class);
        for (Entry entry :
            Stream.concat(header.parameters().stream(), header.state().stream()).toList()) {
          offsets.put(entry, ENVELOPE.bodyStart() + end);
          end += entry.bytes();
        }
      } catch (RuntimeException e) {
        throw new DamagedFileException(path, "its header cannot be read: " + e.getMessage());
      }
      if (end != ENVELOPE.bodyLength(path)) {
        throw new DamagedFileException(path, "its header does not match its size");
      }
    }
  }

  /** The header lists the arrays, and then the buffers of TorchScript modules. */
  static void write(Path path, Header header, List<NDArray> arrays, Collection<byte[]> buffers)
      throws IOException {
    byte[] json = JSON.toJson(header).getBytes(StandardCharsets.UTF_8);
    ENVELOPE.write(
        path,
        out -> {
          out.writeInt(json.length);
          out.write(json);
          for (NDArray array : arrays) {
            out.write(array.toByteArray());
          }
          for (byte[] buffer : buffers) {
            out.write(buffer);
          }
        });
  }

  /** Opens the file for {@link #fill}, and makes sure that it is still the one that was read. */
  FileChannel open() throws IOException {
    if (ENVELOPE.verify(path) != checksum) {
      throw new IOException(path + " has been replaced since it was read");
    }
    return FileChannel.open(path);
  }

  void fill(FileChannel channel, Entry entry, NDArray target) throws IOException {
    ByteBuffer bytes =
        ByteBuffer.allocateDirect(Math.toIntExact(entry.bytes())).order(ByteOrder.LITTLE_ENDIAN);
    read(channel, entry, bytes);
    try (NDManager scratch = target.getManager().newSubManager()) {
      NativeArrays.assign(target, scratch.create(bytes.flip(), target.getShape(), entry.type()));
    }
  }

  /** The bytes of each part of the state whose name begins in the given way. */
  Map<String, byte[]> bytesUnder(FileChannel channel, String prefix) throws IOException {
    Map<String, byte[]> found = new HashMap<>();
    for (Entry entry : header.state()) {
      if (entry.name().startsWith(prefix) && entry.type() == DataType.UINT8) {
        ByteBuffer bytes = ByteBuffer.allocate(Math.toIntExact(entry.bytes()));
        read(channel, entry, bytes);
        found.put(entry.name(), bytes.array());
      }
    }
    return found;
  }

  private void read(FileChannel channel, Entry entry, ByteBuffer bytes) throws IOException {
    Long offset = offsets.get(entry);
    if (offset == null) {
      throw new DamagedFileException(path, "it lacks " + entry);
    }
    channel.position(offset);
    while (bytes.hasRemaining()) {
      if (channel.read(bytes) < 0) {
        throw new DamagedFileException(path, "it ends early");
      }
    }
  }
}
