package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** While open, decides which manager owns the results of {@code Tensor} ops on this thread. */
public final class Workspace implements AutoCloseable {
  private static final ThreadLocal<@Nullable Workspace> CURRENT = new ThreadLocal<>();

  private final @Nullable Workspace outer = CURRENT.get();
  private final boolean temporary;
  private NDManager manager;

  private Workspace(NDManager manager, boolean temporary) {
    this.manager = manager;
    this.temporary = temporary;
    CURRENT.set(this);
  }

  /** Sends results to the given manager, where they stay. */
  public static Workspace on(NDManager manager) {
    return new Workspace(manager, false);
  }

  /** Sends results to a new child of the given manager, and frees them on closing. */
  public static Workspace temporary(NDManager parent) {
    return new Workspace(parent.newSubManager(), true);
  }

  /** Runs code, and frees all that it made but its result. No tape may be recording it. */
  public static Tensor compute(Tensor input, Function<Workspace, Tensor> code) {
    try (Workspace scratch = temporary(managerFor(input.array()))) {
      return scratch.export(code.apply(scratch));
    }
  }

  /** Moves an array to where a result computed from the given input would go. */
  public static Tensor adopt(NDArray array, Tensor input) {
    array.attach(managerFor(input.array()));
    return Tensor.of(array);
  }

  /** Returns the manager for a result computed from the given array. */
  public static NDManager managerFor(NDArray input) {
    Workspace current = CURRENT.get();
    return current == null ? input.getManager() : current.manager;
  }

  static boolean isOpen() {
    return CURRENT.get() != null;
  }

  /** Returns the manager that takes the results. */
  public NDManager manager() {
    return manager;
  }

  /** Frees everything in a temporary workspace but the given tensors, as a long loop must. */
  public void keepOnly(Tensor... live) {
    keepOnly(Arrays.asList(live));
  }

  /** Frees everything in a temporary workspace but the given tensors, as a long loop must. */
  public void keepOnly(List<Tensor> live) {
    try (NDManager old = manager) {
      NDManager fresh = old.getParentManager().newSubManager();
      live.forEach(tensor -> move(tensor, fresh));
      manager = fresh;
    }
  }

  /** Lets a tensor outlive this temporary workspace, in the parent manager. */
  public Tensor export(Tensor tensor) {
    move(tensor, manager.getParentManager());
    return tensor;
  }

  private void move(Tensor tensor, NDManager to) {
    if (tensor.array().getManager() == manager) {
      tensor.array().attach(to);
    }
  }

  @Override
  public void close() {
    CURRENT.set(outer);
    if (temporary) {
      manager.close();
    }
  }
}
