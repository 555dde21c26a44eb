package dev.solvent.autodiff.internal;

import static dev.solvent.autodiff.internal.Libtorch.handle;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.engine.PtNDManager;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Quicker ways to the commonest kernels. Most are entry points of DJL for the very same op, which
 * skip TorchScript's interpreter; the others compute {@link SmallArrays} in Java.
 */
public final class Shortcuts {
  /** Takes a kernel's arguments, and gives its result; or null, to leave them to the kernel. */
  @FunctionalInterface
  public interface Shortcut {
    /** Returns the result, in the manager, or null. */
    @Nullable NDArray run(NDManager manager, Object[] arguments) throws Throwable;
  }

  private static final MethodHandle RESHAPE =
      Libtorch.bind("torchReshape", long.class, long.class, long[].class);
  private static final MethodHandle TRANSPOSE =
      Libtorch.bind("torchTranspose", long.class, long.class, long.class, long.class);

  private Shortcuts() {}

  /** DJL's function of one array that has this name. */
  public static Shortcut unary(String name) {
    MethodHandle op = Libtorch.bind(name, long.class, long.class);
    return (manager, in) -> wrap(manager, (long) op.invokeExact(handle((NDArray) in[0])));
  }

  /** DJL's function of two arrays that has this name. Given one, it takes that twice. */
  public static Shortcut binary(String name) {
    MethodHandle op = Libtorch.bind(name, long.class, long.class, long.class);
    return (manager, in) ->
        wrap(
            manager,
            (long) op.invokeExact(handle((NDArray) in[0]), handle((NDArray) in[in.length - 1])));
  }

  /** For an array and a shape. */
  public static Shortcut reshape() {
    return (manager, in) ->
        wrap(manager, (long) RESHAPE.invokeExact(handle((NDArray) in[0]), (long[]) in[1]));
  }

  /** A view of the whole array. */
  public static Shortcut alias() {
    return (manager, in) -> {
      NDArray x = (NDArray) in[0];
      return wrap(manager, (long) RESHAPE.invokeExact(handle(x), x.getShape().getShape()));
    };
  }

  /** Swaps the last two axes. */
  public static Shortcut matrixTranspose() {
    return (manager, in) ->
        wrap(manager, (long) TRANSPOSE.invokeExact(handle((NDArray) in[0]), -1L, -2L));
  }

  /** A contiguous copy. */
  public static Shortcut copy() {
    return (manager, in) ->
        in[0] instanceof NDArray x && isFor(manager, x)
            ? filled(manager, x.getShape(), NativeArrays.toDoubles(x))
            : null;
  }

  /** For an array to be like, a shape and the value to fill it with. */
  public static Shortcut full() {
    return (manager, in) -> {
      Shape shape = new Shape(((long[]) in[1]).clone());
      if (!SmallArrays.isReadable((NDArray) in[0])
          || !Devices.isCpu(manager.getDevice())
          || shape.size() < 1
          || shape.size() > SmallArrays.MOST_ENTRIES) {
        return null;
      }
      double[] values = new double[(int) shape.size()];
      Arrays.fill(values, (Double) in[2]);
      return filled(manager, shape, values);
    };
  }

  /** For a, b and c: a + cb. */
  public static Shortcut addScaled() {
    return (manager, in) -> {
      NDArray a = (NDArray) in[0];
      NDArray b = (NDArray) in[1];
      if (!isFor(manager, a) || !a.getShape().equals(b.getShape())) {
        return null;
      }
      double[] sum = NativeArrays.toDoubles(a);
      SmallArrays.addTo(sum, NativeArrays.toDoubles(b), (Double) in[2]);
      return filled(manager, a.getShape(), sum);
    };
  }

  /** For x and c: cx. */
  public static Shortcut scale() {
    return (manager, in) -> {
      NDArray x = (NDArray) in[0];
      if (!isFor(manager, x)) {
        return null;
      }
      double factor = (Double) in[1];
      double[] values = NativeArrays.toDoubles(x);
      Arrays.setAll(values, i -> factor * values[i]);
      return filled(manager, x.getShape(), values);
    };
  }

  /** For a and b of one shape: the sum of the products of their entries. */
  public static Shortcut dot() {
    return (manager, in) -> {
      NDArray a = (NDArray) in[0];
      if (!isFor(manager, a)) {
        return null;
      }
      double sum =
          SmallArrays.dot(
              NativeArrays.toDoubles(a), NativeArrays.toDoubles((NDArray) in[in.length - 1]));
      return filled(manager, new Shape(), new double[] {sum});
    };
  }

  private static boolean isFor(NDManager manager, NDArray array) {
    return SmallArrays.mayCompute(array) && Devices.isCpu(manager.getDevice());
  }

  private static NDArray filled(NDManager manager, Shape shape, double[] values) {
    return NativeArrays.of(manager, DataType.FLOAT64, shape, values);
  }

  private static NDArray wrap(NDManager manager, long handle) {
    return new PtNDArray((PtNDManager) manager, handle);
  }
}
