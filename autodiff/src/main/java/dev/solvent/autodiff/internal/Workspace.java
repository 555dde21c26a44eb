package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import org.jspecify.annotations.Nullable;

/** While open, decides which manager owns the results of {@code Tensor} ops on this thread. */
public final class Workspace implements AutoCloseable {
  private static final ThreadLocal<@Nullable Workspace> CURRENT = new ThreadLocal<>();

  private final @Nullable Workspace outer = CURRENT.get();
  private final NDManager manager;
  private final boolean temporary;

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

  /** Returns the manager for a result computed from the given array. */
  public static NDManager managerFor(NDArray input) {
    Workspace current = CURRENT.get();
    return current == null ? input.getManager() : current.manager;
  }

  /** Returns the manager that takes the results. */
  public NDManager manager() {
    return manager;
  }

  @Override
  public void close() {
    CURRENT.set(outer);
    if (temporary) {
      manager.close();
    }
  }
}
