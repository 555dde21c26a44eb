package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * A kernel's arguments, brought to one device for the length of a call. This is how a constant,
 * such as the matrix of a manifold, follows a weight to each device that trains it.
 */
final class Gathering implements AutoCloseable {
  private static final Kernel MOVE =
      Kernel.of("x: Tensor, host: Tensor", "torch.to(x, ops.prim.device(host))");

  private final List<NDArray> copies = new ArrayList<>();
  private final NDManager manager;
  private final NDArray host;
  private final Object[] arguments;

  /**
   * Gathers on the device of the manager that takes the result, if any argument is there. With no
   * workspace that manager is just the first argument's, and the CPU then gives way.
   */
  Gathering(NDManager manager, Object[] scattered) {
    List<NDArray> arrays = Stream.of(scattered).flatMap(Gathering::arraysIn).toList();
    this.manager = manager;
    this.host =
        arrays.stream()
            .filter(
                array ->
                    Workspace.isOpen()
                        ? array.getDevice().equals(manager.getDevice())
                        : !Devices.isCpu(array.getDevice()))
            .findFirst()
            .orElse(arrays.get(0));
    this.arguments = scattered.clone();
  }

  /** Every op asks this, so it makes no object. */
  static boolean isNeeded(Object[] arguments) {
    NDArray first = null;
    for (Object argument : arguments) {
      if (argument instanceof NDArray array) {
        if (first == null) {
          first = array;
        } else if (apart(first, array)) {
          return true;
        }
      } else if (argument instanceof NDList list) {
        for (int i = 0; i < list.size(); i++) {
          if (first == null) {
            first = list.get(i);
          } else if (apart(first, list.get(i))) {
            return true;
          }
        }
      }
    }
    return false;
  }

  /** Makes the copies, through which PyTorch's autograd still reaches the originals. */
  Object[] gather() {
    for (int i = 0; i < arguments.length; i++) {
      if (arguments[i] instanceof NDArray array) {
        arguments[i] = bring(array);
      } else if (arguments[i] instanceof NDList list) {
        arguments[i] = new NDList(list.stream().map(this::bring).toList());
      }
    }
    return arguments;
  }

  @Override
  public void close() {
    copies.forEach(NDArray::close);
  }

  private NDArray bring(NDArray array) {
    if (!apart(array, host)) {
      return array;
    }
    NDArray copy = MOVE.arraysAsPlaced(manager, new Object[] {array, host})[0];
    copies.add(copy);
    return copy;
  }

  private static boolean apart(NDArray one, NDArray other) {
    return !one.getDevice().equals(other.getDevice());
  }

  private static Stream<NDArray> arraysIn(Object argument) {
    return argument instanceof NDList list
        ? list.stream()
        : argument instanceof NDArray array ? Stream.of(array) : Stream.empty();
  }
}
