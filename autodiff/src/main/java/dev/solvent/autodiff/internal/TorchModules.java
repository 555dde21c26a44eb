package dev.solvent.autodiff.internal;

import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBaseBlock;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.pytorch.engine.PtNDManager;
import ai.djl.pytorch.engine.PtSymbolBlock;
import ai.djl.pytorch.jni.JniUtils;
import ai.djl.util.PairList;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Copies and restores loaded TorchScript modules. DJL shows a module's parameters but not its
 * buffers, such as the statistics of batch norm, so those are taken from the module's saved form.
 */
public final class TorchModules {
  /** How the names of all buffers begin. */
  public static final String BUFFERS = "module/";

  private static final Kernel IS_INFERENCE =
      Kernel.of("x: Tensor", "1.0 if torch.is_inference(x) else 0.0");

  /** Code that calls {@code loadParameters}. */
  @FunctionalInterface
  public interface Load {
    /** Loads. */
    void run() throws IOException, MalformedModelException;
  }

  private TorchModules() {}

  /** Returns the modules of a network, each once. */
  public static List<PtSymbolBlock> in(Block network) {
    return BlockTree.of(network).stream()
        .filter(PtSymbolBlock.class::isInstance)
        .map(PtSymbolBlock.class::cast)
        .distinct()
        .toList();
  }

  /**
   * Makes DJL run modules as they are written, unless the user has chosen. TorchScript would change
   * to an optimised plan after a few calls, which rounds differently, so a resumed run would not
   * repeat.
   */
  public static void runUnoptimized(Block network) {
    if (!in(network).isEmpty()) {
      System.getProperties().putIfAbsent("ai.djl.pytorch.graph_optimizer", "false");
    }
  }

  /**
   * Refuses a parameter of a module that was loaded for inference, which can never change; and one
   * that the module has under two names, which DJL would step as two parameters.
   */
  public static void requireOwnAndTrainable(Block network, String name, Parameter parameter) {
    if (IS_INFERENCE.number(parameter.getArray()) != 0) {
      throw new IllegalArgumentException(
          name
              + " is in a TorchScript module that was loaded for inference. Load it with the option trainParam=true.");
    }
    for (PtSymbolBlock module : in(network)) {
      for (Parameter other : module.getParameters().values()) {
        if (other != parameter
            && TorchAutograd.isSameMemory(other.getArray(), parameter.getArray())) {
          throw new IllegalArgumentException(
              name
                  + " is tied to "
                  + other.getName()
                  + " inside its TorchScript module, and DJL would step the two apart. Leave it out, or export the module with one name for it.");
        }
      }
    }
  }

  /** Returns the content of a {@code .pt} file of the module, set for inference. */
  public static byte[] file(PtSymbolBlock module) {
    try (NDManager scratch = managerOf(module).newSubManager()) {
      PtSymbolBlock copy = copy(module, scratch);
      JniUtils.enableInferenceMode(copy);
      return save(copy);
    }
  }

  /** Returns the bytes of each tensor that a network's modules hold beside their parameters. */
  public static Map<String, byte[]> buffersOf(Block network) throws IOException {
    Map<String, byte[]> buffers = new LinkedHashMap<>();
    List<PtSymbolBlock> modules = in(network);
    for (int i = 0; i < modules.size(); i++) {
      String prefix = prefix(i);
      PtSymbolBlock module = modules.get(i);
      ModuleArchive.tensorsBeside(module.getParameters().values(), save(module))
          .forEach((name, bytes) -> buffers.put(prefix + name, bytes));
    }
    return buffers;
  }

  /** Puts back what {@link #buffersOf} returned. Parameters keep their Java arrays. */
  public static void restoreBuffers(Block network, Map<String, byte[]> buffers) throws IOException {
    List<PtSymbolBlock> modules = in(network);
    for (int i = 0; i < modules.size(); i++) {
      String prefix = prefix(i);
      Map<String, byte[]> own = new HashMap<>();
      buffers.forEach(
          (name, bytes) -> {
            if (name.startsWith(prefix)) {
              own.put(name.substring(prefix.length()), bytes);
            }
          });
      if (!own.isEmpty()) {
        replace(modules.get(i), ModuleArchive.withTensors(save(modules.get(i)), own));
      }
    }
  }

  private static String prefix(int module) {
    return BUFFERS + module + "/";
  }

  private static byte[] save(PtSymbolBlock module) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    JniUtils.writeModule(module, bytes, false);
    return bytes.toByteArray();
  }

  /** Returns a module that shares nothing with the given one. */
  public static PtSymbolBlock copy(PtSymbolBlock module, NDManager manager) {
    try {
      PtSymbolBlock copy =
          JniUtils.loadModule(
              (PtNDManager) manager, new ByteArrayInputStream(save(module)), true, false);
      matchMode(copy);
      // Model.save needs these, which DJL sets in a module's first pass.
      for (String name : List.of("inputDescriptions", "outputDescriptions")) {
        Field descriptions = DjlFields.find(PtSymbolBlock.class, name);
        descriptions.set(
            copy, Objects.requireNonNullElseGet(descriptions.get(module), PairList::new));
      }
      Object shapes = DjlFields.read(AbstractBaseBlock.class, "inputShapes", module);
      if (shapes != null) {
        copy.initialize(manager, DataType.FLOAT32, (Shape[]) shapes);
      }
      return copy;
    } catch (IllegalAccessException e) {
      throw DjlFields.wrongVersion(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void replace(PtSymbolBlock module, byte[] saved) throws IOException {
    // DJL's form of a module is a version, a length, and the file.
    ByteBuffer framed = ByteBuffer.allocate(1 + Long.BYTES + saved.length);
    framed.put((byte) 1).putLong(saved.length).put(saved);
    try {
      reloading(
          List.of(module),
          () ->
              module.loadParameters(
                  managerOf(module),
                  new DataInputStream(new ByteArrayInputStream(framed.array()))));
    } catch (MalformedModelException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /**
   * Runs code that loads new modules into the given blocks. DJL would leave their parameters, and
   * so any trainer, pointing into the old ones.
   */
  public static void reloading(List<PtSymbolBlock> modules, Load load)
      throws IOException, MalformedModelException {
    Map<PtSymbolBlock, Long> oldHandles = new HashMap<>();
    for (PtSymbolBlock module : modules) {
      oldHandles.put(module, module.getHandle());
    }
    try {
      load.run();
    } finally {
      oldHandles.forEach(
          (module, old) -> {
            if (!module.getHandle().equals(old)) {
              rebind(module);
              managerOf(module).detachInternal(String.valueOf(old));
              JniUtils.deleteModule(old);
            }
          });
    }
  }

  private static void rebind(PtSymbolBlock module) {
    ParameterList parameters = module.getParameters();
    for (NDArray fresh : JniUtils.moduleGetParams(module, managerOf(module))) {
      Parameter parameter = parameters.get(fresh.getName());
      parameter.getArray().intern(fresh);
      parameter.getArray().setRequiresGradient(parameter.requiresGradient());
    }
    matchMode(module);
  }

  /** DJL switches a module between training and inference only when its own flag changes. */
  private static void matchMode(PtSymbolBlock module) {
    if ((boolean) DjlFields.read(PtSymbolBlock.class, "isTrain", module)) {
      JniUtils.enableTrainingMode(module);
    } else {
      JniUtils.enableInferenceMode(module);
    }
  }

  private static PtNDManager managerOf(PtSymbolBlock module) {
    return (PtNDManager) DjlFields.read(PtSymbolBlock.class, "manager", module);
  }
}
