package dev.solvent.layers.internal.embedding;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.weights.TrainingWatch;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Says, once, that something other than Riemannian SGD keeps moving a table. */
public final class TableWatch {
  /** A method such as SAM moves the weights once within a step, and a restore does so too. */
  private static final int MOST_VERSIONS_IN_A_STEP = 2;

  private final Map<Device, Set<Long>> versionsSinceStep = new HashMap<>();
  private boolean quiet;

  /** Riemannian SGD has taken a step. */
  public synchronized void stepped() {
    versionsSinceStep.clear();
  }

  /** A training pass is about to use the table. */
  public synchronized void passOn(NDArray table) {
    if (quiet) {
      return;
    }
    Set<Long> seen =
        versionsSinceStep.computeIfAbsent(table.getDevice(), unused -> new HashSet<>());
    seen.add(TorchAutograd.version(table));
    if (seen.size() > MOST_VERSIONS_IN_A_STEP) {
      quiet = true;
      TrainingWatch.LOG.warn(
          "A ManifoldEmbedding is being trained by an ordinary optimizer, which takes its rows off their manifold. Train with table.optimizer(rate, optimizer), or call table.step(rate).");
    }
  }
}
