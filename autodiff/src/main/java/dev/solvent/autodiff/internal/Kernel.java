package dev.solvent.autodiff.internal;

import ai.djl.engine.EngineException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.pytorch.jni.JniUtils;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * A function written in TorchScript, compiled on first use, which reaches any op of libtorch.
 *
 * <p>Numbers travel as numbers. DJL would wrap each in an array backed by a Java buffer, which the
 * garbage collector may free while PyTorch's graph still points at it.
 */
public final class Kernel {
  static {
    Allocator.tune();
  }

  private static final boolean DJL_OPTIMIZES =
      Boolean.parseBoolean(System.getProperty("ai.djl.pytorch.graph_optimizer", "true"));

  private final String parameters;
  private final String body;
  private final Shortcuts.@Nullable Shortcut shortcut;
  private volatile long module;

  private Kernel(String parameters, String body, Shortcuts.@Nullable Shortcut shortcut) {
    this.parameters = parameters;
    this.body = body;
    this.shortcut = shortcut;
  }

  /**
   * Defines a kernel.
   *
   * @param parameters such as {@code "x: Tensor, axes: List[int]"}
   * @param body statements, of which the last is the expression to return
   */
  public static Kernel of(String parameters, String body) {
    return new Kernel(parameters, body, null);
  }

  /** Defines a kernel that returns one tensor, with a quicker way to the same result. */
  public static Kernel of(String parameters, String body, Shortcuts.Shortcut shortcut) {
    return new Kernel(parameters, body, shortcut);
  }

  /** Runs a kernel that returns a tensor, which joins the given manager. */
  public NDArray array(NDManager manager, Object... arguments) {
    return arrays(manager, arguments)[0];
  }

  /**
   * Runs a kernel that returns a tensor or a list of them, which join the given manager. Arguments
   * on different devices are copied to one.
   */
  public NDArray[] arrays(NDManager manager, Object... arguments) {
    if (!manager.isOpen()) {
      throw new IllegalStateException("The NDManager for this result has been closed");
    }
    Devices.requireSupported(manager.getDevice());
    if (!Gathering.isNeeded(arguments)) {
      return arraysAsPlaced(manager, arguments);
    }
    try (Gathering gathering = new Gathering(manager, arguments)) {
      return arraysAsPlaced(manager, gathering.gather());
    }
  }

  NDArray[] arraysAsPlaced(NDManager manager, Object[] arguments) {
    NDArray quick;
    try {
      quick = shortcut == null ? null : shortcut.run(manager, arguments);
    } catch (Throwable e) {
      throw Libtorch.unchecked(e);
    }
    return quick == null ? Libtorch.takeArrays(call(arguments), manager) : new NDArray[] {quick};
  }

  /** Runs a kernel that returns a float. */
  public double number(Object... arguments) {
    return Libtorch.takeDouble(call(arguments));
  }

  /** Runs a kernel that returns a short list of floats. */
  public double[] numbers(Object... arguments) {
    return Libtorch.takeDoubles(call(arguments));
  }

  /** Runs a kernel for what it does to its arguments, which are never copied. */
  public void run(Object... arguments) {
    Libtorch.delete(call(arguments));
  }

  /** Returns libtorch's own message, without the TorchScript traceback around it. */
  public static String reason(EngineException failure) {
    String message = String.valueOf(failure.getMessage());
    int start = message.lastIndexOf("Error: ");
    String reason = start < 0 ? message : message.substring(start + "Error: ".length());
    return reason.lines().findFirst().orElse("").strip();
  }

  /**
   * An optimised plan would be recompiled for each shape, and would round differently from the
   * first calls, so that a resumed run would not repeat the original.
   */
  private long call(Object[] arguments) {
    long loaded = module == 0 ? load() : module;
    JniUtils.setGraphExecutorOptimize(false);
    try {
      return Libtorch.run(loaded, arguments);
    } finally {
      JniUtils.setGraphExecutorOptimize(DJL_OPTIMIZES);
    }
  }

  private synchronized long load() {
    if (module == 0) {
      module = Libtorch.load(archive());
    }
    return module;
  }

  private byte[] archive() {
    String statements = body.strip();
    int last = statements.lastIndexOf('\n') + 1;
    String source =
        "class K(Module):\n  __parameters__ = []\n  __buffers__ = []\n  training : bool\n"
            + "  def forward(self: __torch__.K, "
            + parameters
            + "):\n"
            + (statements.substring(0, last) + "return " + statements.substring(last)).indent(4);
    // The two pickles are an empty tuple, and an instance of K.
    Map<String, String> files =
        Map.of(
            "k/version", "10\n",
            "k/code/__torch__.py", source,
            "k/constants.pkl", "\200\2).",
            "k/data.pkl", "\200\2c__torch__\nK\n)\201}(X\10\0\0\0training\210ub.");
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, String> file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue().getBytes(StandardCharsets.ISO_8859_1));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
