package dev.solvent.layers.internal.weights;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.internal.TorchAutograd;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Which way a weight is being trained. It is by pull-back for as long as an optimizer that pulls it
 * back keeps stepping it. Once another optimizer has taken over, it is by dissolving again, so a
 * weight is never left with neither.
 */
public final class Way {
  /** A method such as SAM moves the weights once between two passes of one step. */
  private static final int MOST_VERSIONS_IN_A_STEP = 2;

  private final Map<Device, Set<Long>> versionsSinceStep = new HashMap<>();
  private volatile boolean pulledBack;

  Way() {}

  /** Returns whether it is by pull-back. */
  public boolean isPullBack() {
    return pulledBack;
  }

  /** An optimizer that pulls back has taken charge of the weight, or stepped it. */
  public synchronized void claim() {
    pulledBack = true;
    versionsSinceStep.clear();
  }

  /** A training pass is about to use the stored array. */
  public synchronized void passOn(NDArray stored) {
    if (pulledBack) {
      Set<Long> seen =
          versionsSinceStep.computeIfAbsent(stored.getDevice(), unused -> new HashSet<>());
      seen.add(TorchAutograd.version(stored));
      pulledBack = seen.size() <= MOST_VERSIONS_IN_A_STEP;
    }
  }
}
