package dev.solvent.layers.internal.saving;

import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.Parameters;
import dev.solvent.layers.internal.weights.Wrapper;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/**
 * What a constrained block saves: a header, the plain block's own data, and any gains.
 *
 * <p>Version 1 of the header holds a magic number and the version; the data type; the input shapes;
 * and for each parameter its name, stored shape, manifold (empty if it has none), scale and
 * penalty.
 */
public final class LayerFormat {
  private static final int MAGIC = 0x534f4c56;
  private static final int VERSION = 1;
  private static final int MOST_AXES = 64;

  private LayerFormat() {}

  private record Entry(String name, Shape shape, String manifold, double scale) {
    @Override
    public String toString() {
      return name
          + " of shape "
          + shape
          + (manifold.isEmpty() ? ", unconstrained" : " on " + manifold)
          + (scale == 1 ? "" : " times " + scale);
    }
  }

  /** Writes a block. */
  public static void write(Wrapper block, DataOutputStream out) throws IOException {
    Shape[] inputShapes = block.getInputShapes();
    out.writeInt(MAGIC);
    out.writeByte(VERSION);
    out.writeUTF(first(block).parameter.getArray().getDataType().name());
    out.writeInt(inputShapes.length);
    for (Shape shape : inputShapes) {
      writeShape(shape, out);
    }
    out.writeInt(block.getParameters().size());
    for (Pair<String, Parameter> named : block.getParameters()) {
      Entry entry = entry(block, named);
      ConstrainedWeight weight = Networks.weightsOf(block).get(named.getValue());
      out.writeUTF(entry.name());
      writeShape(entry.shape(), out);
      out.writeUTF(entry.manifold());
      out.writeDouble(entry.scale());
      out.writeDouble(weight == null ? 0 : weight.spec.penalty());
    }
    BlockTree.plainOf(block).saveParameters(out);
    for (Parameter gain : Networks.gainsOf(block)) {
      gain.save(out);
    }
  }

  /** Reads into a block, which is initialized first if need be. */
  public static void read(Wrapper block, NDManager manager, DataInputStream in)
      throws IOException, MalformedModelException {
    if (in.readInt() != MAGIC) {
      throw new MalformedModelException(
          first(block).name
              + " is constrained, but the saved block in its place is not. Load such a file into the plain network, then call Constraints.constrain.");
    }
    int version = in.readUnsignedByte();
    if (version != VERSION) {
      throw new MalformedModelException(
          "The layer was saved in format "
              + version
              + ", and this Solvent reads format "
              + VERSION);
    }
    DataType type = "FLOAT64".equals(in.readUTF()) ? DataType.FLOAT64 : DataType.FLOAT32;
    Shape[] inputShapes = new Shape[count(in)];
    for (int i = 0; i < inputShapes.length; i++) {
      inputShapes[i] = readShape(in);
    }
    if (!block.isInitialized()) {
      block.initialize(manager, type, inputShapes);
    }
    requireSameParameters(block, in);

    Shape[] ownShapes = block.getInputShapes();
    List<Parameter> parameters = block.getParameters().values().stream().distinct().toList();
    List<NDArray> present = parameters.stream().map(Parameter::getArray).toList();
    TorchModules.reloading(
        TorchModules.in(block), () -> BlockTree.plainOf(block).loadParameters(manager, in));
    for (Parameter gain : Networks.gainsOf(block)) {
      gain.load(manager, in);
    }
    // A trainer may hold the present arrays, so the values move into them.
    for (int i = 0; i < parameters.size(); i++) {
      Parameter parameter = parameters.get(i);
      if (parameter.getArray() != present.get(i)) {
        NativeArrays.assign(present.get(i), parameter.getArray());
        Parameters.replaceArray(parameter, present.get(i));
      }
    }
    BlockTree.plainOf(block).initialize(manager, type, ownShapes);
  }

  private static void requireSameParameters(Wrapper block, DataInputStream in)
      throws IOException, MalformedModelException {
    ParameterList parameters = block.getParameters();
    int saved = in.readInt();
    for (int i = 0; i < Math.max(saved, parameters.size()); i++) {
      Entry here = i < parameters.size() ? entry(block, parameters.get(i)) : null;
      Entry there = null;
      if (i < saved) {
        there = new Entry(in.readUTF(), readShape(in), in.readUTF(), in.readDouble());
        in.readDouble(); // The penalty is a training setting, which may differ.
      }
      if (!Objects.equals(here, there)) {
        throw new MalformedModelException(
            "The file has "
                + Objects.toString(there, "no parameter")
                + " where this "
                + block.getClass().getSimpleName()
                + " has "
                + Objects.toString(here, "none"));
      }
    }
  }

  private static ConstrainedWeight first(Wrapper block) {
    return Networks.weightsOf(block).values().iterator().next();
  }

  private static Entry entry(Wrapper block, Pair<String, Parameter> named) {
    ConstrainedWeight weight = Networks.weightsOf(block).get(named.getValue());
    Shape shape = named.getValue().getArray().getShape();
    return weight == null
        ? new Entry(named.getKey(), shape, "", 1)
        : new Entry(named.getKey(), shape, weight.geometry().manifold.name(), weight.spec.scale());
  }

  private static void writeShape(Shape shape, DataOutputStream out) throws IOException {
    out.writeInt(shape.dimension());
    for (long size : shape.getShape()) {
      out.writeLong(size);
    }
  }

  private static Shape readShape(DataInputStream in) throws IOException, MalformedModelException {
    long[] sizes = new long[count(in)];
    for (int i = 0; i < sizes.length; i++) {
      sizes[i] = in.readLong();
    }
    return new Shape(sizes);
  }

  private static int count(DataInputStream in) throws IOException, MalformedModelException {
    int count = in.readInt();
    if (count < 0 || count > MOST_AXES) {
      throw new MalformedModelException(
          "The saved layer is damaged: it claims " + count + " inputs or axes");
    }
    return count;
  }
}
