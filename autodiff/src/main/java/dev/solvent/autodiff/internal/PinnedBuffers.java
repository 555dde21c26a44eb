package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.pytorch.engine.PtNDArray;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes plain DJL code safe under PyTorch's autograd.
 *
 * <p>{@code array.mul(0.5f)}, which DJL's own losses call, wraps the number in a Java buffer and
 * lets go of it while PyTorch's graph still points there. A garbage collection before the backward
 * pass then gives a wrong gradient. DJL announces each new array to the innermost {@link NDScope},
 * so a scope that listens can hold on to those buffers.
 */
public final class PinnedBuffers {
  private static final Field SCOPE_ARRAYS = DjlFields.find(NDScope.class, "resources");
  private static final Field BUFFER = DjlFields.find(PtNDArray.class, "dataRef");

  private PinnedBuffers() {}

  /** Runs DJL code, and keeps the buffers of the arrays it makes until the manager closes. */
  public static <T> T run(NDManager manager, Supplier<T> code) {
    Listener listener = new Listener();
    try (NDScope scope = new NDScope()) {
      SCOPE_ARRAYS.set(scope, listener);
      return code.get();
    } catch (IllegalAccessException e) {
      throw DjlFields.wrongVersion(e);
    } finally {
      listener.arrays.forEach(NDScope::register);
      if (!listener.buffers.isEmpty() && manager.isOpen()) {
        AutoCloseable release = listener.buffers::clear;
        manager.attachUncappedInternal(NDManager.nextUid(), release);
      }
    }
  }

  /** Stands in for a scope's map and stays empty, so that the scope closes nothing. */
  private static final class Listener extends IdentityHashMap<NDArray, NDArray> {
    private static final long serialVersionUID = 1;
    private final transient Set<NDArray> arrays =
        Collections.newSetFromMap(new IdentityHashMap<>());
    private final transient List<Object> buffers = new ArrayList<>();

    @Override
    public @Nullable NDArray put(NDArray array, NDArray same) {
      arrays.add(array);
      try {
        Object buffer = array instanceof PtNDArray ? BUFFER.get(array) : null;
        if (buffer != null) {
          buffers.add(buffer);
        }
      } catch (IllegalAccessException e) {
        throw DjlFields.wrongVersion(e);
      }
      return null;
    }

    @Override
    public @Nullable NDArray remove(@Nullable Object array) {
      arrays.remove(array);
      return null;
    }
  }
}
