package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.engine.PtNDManager;
import ai.djl.pytorch.jni.JniUtils;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.util.Arrays;

/**
 * The entry points of DJL's JNI library that run TorchScript.
 *
 * <p>DJL's public routes either take only tensors, and then read meaning into their names, or run
 * in inference mode, whose results can never join a graph. So these are bound directly.
 */
final class Libtorch {
  private static final Object LIBRARY = library();
  private static final MethodHandle LOAD =
      bind(
          "moduleLoad",
          long.class,
          InputStream.class,
          int[].class,
          boolean.class,
          byte[].class,
          long.class);
  private static final MethodHandle RUN =
      bind(
          "moduleRunMethod",
          long.class,
          long.class,
          String.class,
          long[].class,
          boolean.class,
          boolean.class);
  private static final MethodHandle FROM_TENSOR = bind("iValueFromTensor", long.class, long.class);
  private static final MethodHandle FROM_TENSORS =
      bind("iValueFromTensorList", long.class, long[].class);
  private static final MethodHandle FROM_DOUBLE =
      bind("iValueFromDouble", long.class, double.class);
  private static final MethodHandle FROM_LONG = bind("iValueFromLong", long.class, long.class);
  private static final MethodHandle FROM_LONGS =
      bind("iValueFromLongList", long.class, long[].class);
  private static final MethodHandle FROM_DOUBLES =
      bind("iValueFromDoubleList", long.class, double[].class);
  private static final MethodHandle TO_DOUBLES =
      bind("iValueToDoubleList", double[].class, long.class);
  private static final MethodHandle FROM_BOOLEAN =
      bind("iValueFromBool", long.class, boolean.class);
  private static final MethodHandle IS_TENSOR = bind("iValueIsTensor", boolean.class, long.class);
  private static final MethodHandle TO_TENSOR = bind("iValueToTensor", long.class, long.class);
  private static final MethodHandle TO_TENSORS =
      bind("iValueToTensorList", long[].class, long.class);
  private static final MethodHandle TO_DOUBLE = bind("iValueToDouble", double.class, long.class);
  private static final MethodHandle DELETE = bind("torchDeleteIValue", void.class, long.class);

  private static final MethodHandle IS_PACKED =
      bind("torchIsContiguous", boolean.class, long.class);
  private static final MethodHandle PACK = bind("torchToContiguous", long.class, long.class);
  private static final MethodHandle MEMORY =
      bind("torchDirectByteBuffer", ByteBuffer.class, long.class);

  private Libtorch() {}

  /** Loads a module that holds code and no data, so its device does not matter. */
  static long load(byte[] archive) {
    try {
      InputStream stream = new ByteArrayInputStream(archive);
      return (long)
          LOAD.invokeExact(stream, new int[] {0, -1}, true, new byte[archive.length], -1L);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  /** Runs a module's forward method. One of the {@code take} methods must free the result. */
  static long run(long module, Object[] arguments) {
    long[] values = new long[arguments.length];
    int count = 0;
    try {
      for (; count < values.length; count++) {
        values[count] = toValue(arguments[count]);
      }
      return (long) RUN.invokeExact(module, "forward", values, true, false);
    } catch (Throwable e) {
      throw unchecked(e);
    } finally {
      for (int i = 0; i < count; i++) {
        delete(values[i]);
      }
    }
  }

  static NDArray[] takeArrays(long value, NDManager manager) {
    try {
      PtNDManager owner = (PtNDManager) manager;
      if ((boolean) IS_TENSOR.invokeExact(value)) {
        return new NDArray[] {new PtNDArray(owner, (long) TO_TENSOR.invokeExact(value))};
      }
      long[] handles = (long[]) TO_TENSORS.invokeExact(value);
      NDArray[] arrays = new NDArray[handles.length];
      Arrays.setAll(arrays, i -> new PtNDArray(owner, handles[i]));
      return arrays;
    } catch (Throwable e) {
      throw unchecked(e);
    } finally {
      delete(value);
    }
  }

  static double takeDouble(long value) {
    try {
      return (double) TO_DOUBLE.invokeExact(value);
    } catch (Throwable e) {
      throw unchecked(e);
    } finally {
      delete(value);
    }
  }

  static double[] takeDoubles(long value) {
    try {
      return (double[]) TO_DOUBLES.invokeExact(value);
    } catch (Throwable e) {
      throw unchecked(e);
    } finally {
      delete(value);
    }
  }

  /** Copies out an array of float64 on the CPU, row by row. */
  static void read(NDArray array, double[] values) {
    try {
      long own = handle(array);
      long packed = (boolean) IS_PACKED.invokeExact(own) ? own : (long) PACK.invokeExact(own);
      try {
        memory(packed).get(values);
      } finally {
        if (packed != own) {
          JniUtils.deleteNDArray(packed);
        }
      }
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  /** Fills a new array of float64 on the CPU. */
  static void write(NDArray array, double[] values) {
    try {
      memory(handle(array)).put(values);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  private static DoubleBuffer memory(long tensor) throws Throwable {
    return ((ByteBuffer) MEMORY.invokeExact(tensor))
        .order(ByteOrder.nativeOrder())
        .asDoubleBuffer();
  }

  static void delete(long value) {
    try {
      DELETE.invokeExact(value);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  private static long toValue(Object argument) throws Throwable {
    if (argument instanceof NDArray array) {
      return (long) FROM_TENSOR.invokeExact(handle(array));
    } else if (argument instanceof Double number) {
      return (long) FROM_DOUBLE.invokeExact(number.doubleValue());
    } else if (argument instanceof Integer || argument instanceof Long) {
      return (long) FROM_LONG.invokeExact(((Number) argument).longValue());
    } else if (argument instanceof long[] numbers) {
      return (long) FROM_LONGS.invokeExact(numbers);
    } else if (argument instanceof double[] numbers) {
      return (long) FROM_DOUBLES.invokeExact(numbers);
    } else if (argument instanceof Boolean flag) {
      return (long) FROM_BOOLEAN.invokeExact(flag.booleanValue());
    } else if (argument instanceof NDList arrays) {
      return (long) FROM_TENSORS.invokeExact(arrays.stream().mapToLong(Libtorch::handle).toArray());
    }
    throw new IllegalArgumentException("A kernel cannot take a " + argument.getClass().getName());
  }

  static long handle(NDArray array) {
    if (array instanceof PtNDArray pytorch) {
      return pytorch.getHandle();
    }
    throw new IllegalArgumentException(
        "Solvent needs arrays from DJL's PyTorch engine, not a " + array.getClass().getName());
  }

  private static Object library() {
    try {
      return DjlFields.read(Class.forName("ai.djl.pytorch.jni.PyTorchLibrary"), "LIB", null);
    } catch (ReflectiveOperationException e) {
      throw DjlFields.wrongVersion(e);
    }
  }

  static MethodHandle bind(String name, Class<?> result, Class<?>... parameters) {
    try {
      return MethodHandles.privateLookupIn(LIBRARY.getClass(), MethodHandles.lookup())
          .findVirtual(LIBRARY.getClass(), name, MethodType.methodType(result, parameters))
          .asFixedArity()
          .bindTo(LIBRARY);
    } catch (ReflectiveOperationException e) {
      throw DjlFields.wrongVersion(e);
    }
  }

  static RuntimeException unchecked(Throwable thrown) {
    if (thrown instanceof Error error) {
      throw error;
    }
    return thrown instanceof RuntimeException e ? e : new IllegalStateException(thrown);
  }
}
