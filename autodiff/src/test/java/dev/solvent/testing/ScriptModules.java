package dev.solvent.testing;

import ai.djl.MalformedModelException;
import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes small TorchScript modules, as PyTorch would, with no Python. */
public final class ScriptModules {
  private ScriptModules() {}

  /** Writes a module with float32 attributes, whose {@code forward} has the given source. */
  public static Path write(
      Path file,
      Map<String, NDArray> parameters,
      Map<String, NDArray> buffers,
      String arguments,
      String body)
      throws IOException {
    Map<String, NDArray> all = new TreeMap<>(parameters);
    all.putAll(buffers);
    IdentityHashMap<NDArray, Character> numbers = new IdentityHashMap<>();
    StringBuilder source =
        new StringBuilder(
            "class M(Module):\n  __parameters__ = %s\n  __buffers__ = %s\n  training : bool\n"
                .formatted(names(parameters), names(buffers)));
    StringBuilder pickle =
        new StringBuilder("\200\2c__torch__\nM\n)\201}(" + text("training") + "\210");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
      for (Map.Entry<String, NDArray> each : all.entrySet()) {
        source.append("  ").append(each.getKey()).append(" : Tensor\n");
        pickle.append(text(each.getKey()));
        // An array that is given under two names is tied: the pickle recalls it by its number.
        if (numbers.putIfAbsent(each.getValue(), (char) numbers.size()) == null) {
          pickle.append(tensor(each.getKey(), each.getValue().getShape())).append('q');
          add(zip, "data/" + each.getKey(), each.getValue().toByteArray());
        } else {
          pickle.append('h');
        }
        pickle.append(numbers.get(each.getValue()));
      }
      source.append("  def forward(self: __torch__.M, " + arguments + "):\n" + body.indent(4));
      add(zip, "version", bytes("10\n"));
      add(zip, "code/__torch__.py", bytes(source));
      add(zip, "constants.pkl", bytes("\200\2)."));
      add(zip, "data.pkl", bytes(pickle.append("ub.")));
    }
    return file;
  }

  /** Loads a module so that it can be trained. */
  public static Model loadTrainable(Path file) throws IOException, MalformedModelException {
    Model model = Model.newInstance("module");
    model.load(file, null, Map.of("trainParam", "true"));
    return model;
  }

  private static String tensor(String key, Shape shape) {
    StringBuilder sizes = new StringBuilder();
    StringBuilder strides = new StringBuilder();
    for (int axis = 0; axis < shape.dimension(); axis++) {
      sizes.append('J').append(word(shape.get(axis)));
      strides.append('J').append(word(shape.slice(axis + 1).size()));
    }
    return "ctorch._utils\n_rebuild_tensor_v2\n((%sctorch\nFloatStorage\n%s%sJ%stQJ%s(%st(%st\211ccollections\nOrderedDict\n)RtR"
        .formatted(
            text("storage"), text(key), text("cpu"), word(shape.size()), word(0), sizes, strides);
  }

  private static String names(Map<String, NDArray> arrays) {
    return arrays.keySet().stream().sorted().map(name -> '"' + name + '"').toList().toString();
  }

  private static String text(String ascii) {
    return "X" + word(ascii.length()) + ascii;
  }

  private static String word(long value) {
    return new String(
        ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt((int) value).array(),
        StandardCharsets.ISO_8859_1);
  }

  private static byte[] bytes(CharSequence text) {
    return text.toString().getBytes(StandardCharsets.ISO_8859_1);
  }

  private static void add(ZipOutputStream zip, String name, byte[] content) throws IOException {
    zip.putNextEntry(new ZipEntry("m/" + name));
    zip.write(content);
  }
}
