package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Copies into, out of and between arrays whose memory libtorch owns. */
public final class NativeArrays {
  private static final Kernel COPY =
      Kernel.of("x: Tensor", "torch.clone(torch.detach(x), memory_format=0)", Shortcuts.copy());
  private static final Kernel CONVERT =
      Kernel.of("x: Tensor, dtype: int", "torch.to(torch.detach(x), dtype, False, True, 0)");
  private static final Kernel ASSIGN =
      Kernel.of("target: Tensor, x: Tensor", "torch.copy_(torch.detach(target), torch.detach(x))");

  private static final Kernel ROWS =
      Kernel.of("x: Tensor, rows: int", "torch.new_empty(x, [rows, torch.numel(x)])");

  private NativeArrays() {}

  /** Returns an unfilled matrix, in the current workspace, each of whose rows can hold an array. */
  public static NDArray rowsFor(NDArray like, int rows) {
    return ROWS.array(Workspace.managerFor(like), like, rows);
  }

  /** Returns a contiguous copy that is in no graph. */
  public static NDArray copy(NDArray array, NDManager manager) {
    return COPY.array(manager, array);
  }

  /** Returns a contiguous copy, in another floating-point type, that is in no graph. */
  public static NDArray copy(NDArray array, DataType type, NDManager manager) {
    return CONVERT.array(manager, array, torchType(type));
  }

  /** Overwrites an array in place, even one that requires a gradient. */
  public static void assign(NDArray target, NDArray values) {
    ASSIGN.run(target, values);
  }

  /** Returns an array of the given values, which needs no Java buffer to stay alive. */
  public static NDArray of(NDManager manager, DataType type, Shape shape, double[] values) {
    if (values.length != shape.size()) {
      throw new IllegalArgumentException(values.length + " values do not fill the shape " + shape);
    }
    NDArray staged;
    if (isWritable(manager, shape)) {
      staged = manager.create(shape, DataType.FLOAT64);
      // Writing in place spares a direct buffer, which only a garbage collection would free.
      Libtorch.write(staged, values);
      if (type == DataType.FLOAT64) {
        return staged;
      }
    } else {
      staged = manager.create(values, shape);
    }
    try (NDArray source = staged) {
      return copy(source, type, manager);
    }
  }

  /** Returns a float32 array of the given values, which needs no Java buffer to stay alive. */
  public static NDArray of(NDManager manager, Shape shape, float[] values) {
    if (!isWritable(manager, shape)) {
      return manager.create(values, shape);
    }
    NDArray array = manager.create(shape, DataType.FLOAT32);
    array.toByteBuffer(true).order(ByteOrder.nativeOrder()).asFloatBuffer().put(values);
    return array;
  }

  /** Off the CPU, an array's byte buffer is a copy, and what is written there is lost. */
  private static boolean isWritable(NDManager manager, Shape shape) {
    Devices.requireSupported(manager.getDevice());
    return Devices.isCpu(manager.getDevice()) && shape.size() > 0;
  }

  /** Returns independent standard normal values. */
  public static NDArray gaussian(NDManager manager, DataType type, Shape shape, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] values = new double[Math.toIntExact(shape.size())];
    Arrays.setAll(values, i -> random.nextGaussian());
    return of(manager, type, shape, values);
  }

  /** Returns the values of an array of any type, row by row. */
  public static double[] toDoubles(NDArray array) {
    double[] values = new double[Math.toIntExact(array.size())];
    if (values.length == 0) {
      return values;
    } else if (SmallArrays.isReadable(array)) {
      Libtorch.read(array, values);
      return values;
    }
    try (NDManager scratch = array.getManager().newSubManager()) {
      NDArray doubles = copy(array, DataType.FLOAT64, scratch);
      doubles.toByteBuffer(true).order(ByteOrder.nativeOrder()).asDoubleBuffer().get(values);
      return values;
    }
  }

  /** Returns the distance from 1 to the next number of the type. */
  public static double epsilon(DataType type) {
    return type == DataType.FLOAT32 ? Math.ulp(1f) : Math.ulp(1.0);
  }

  /** Returns TorchScript's code for float32 or float64. */
  public static int torchType(DataType type) {
    return switch (type) {
      case FLOAT32 -> 6;
      case FLOAT64 -> 7;
      default ->
          throw new IllegalArgumentException(
              "Solvent computes in float32 or float64, not " + type + "; convert with toType");
    };
  }
}
