package dev.solvent.layers.internal.dissolving;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A forward pass's c(W) and A(W), with their graph, in the manager of its batch.
 *
 * <p>A backward pass frees the graph that it runs through. So the graph is lent only to what
 * depends on it anyway: to a cell that is handed the pass's own last state, and to the penalty of a
 * loss on the pass's outputs. No other thread ever sees it.
 */
public final class RecordedPass {
  private static final Kernel ALIAS = Kernel.of("x: Tensor", "torch.alias(x)");

  /** The passes whose backward pass may be yet to come, the latest last. */
  private static final ThreadLocal<Map<ConstrainedWeight, List<RecordedPass>>> OPEN =
      ThreadLocal.withInitial(WeakHashMap::new);

  final Evaluation evaluation;
  private @Nullable NDArray lastState;

  private RecordedPass(Evaluation evaluation) {
    this.evaluation = evaluation;
  }

  /** Returns whether a gradient by the array may be taken of what is computed from it now. */
  public static boolean isNeeded(NDArray stored, boolean training) {
    return (training || TorchAutograd.isCollecting()) && TorchAutograd.tracks(stored);
  }

  /** Begins a pass. One that applies A itself has no weight formed. */
  public static RecordedPass begin(
      ConstrainedWeight weight,
      NDArray stored,
      NDManager batch,
      boolean training,
      boolean formWeight) {
    boolean stepping = training && !TorchAutograd.isSecondOrder();
    RecordedPass pass;
    try (Workspace inBatch = Workspace.on(batch)) {
      pass =
          new RecordedPass(
              Evaluation.of(
                  weight, stored, point -> constraintOf(weight, point), formWeight, stepping));
    }
    Evaluation fresh = pass.evaluation;
    List<RecordedPass> open = open(weight);
    open.removeIf(older -> !older.isRivalOf(fresh));
    open.add(pass);
    if (stepping) {
      weight.watch.trained(fresh.version());
    }
    return pass;
  }

  /** Returns the pass that ended at the given state of a cell, if the weight is as it was then. */
  @SuppressWarnings("ReferenceEquality")
  public static Optional<RecordedPass> endingAt(
      ConstrainedWeight weight, NDArray stored, NDArray state) {
    return open(weight).stream()
        .filter(pass -> pass.lastState == state && pass.evaluation.isOf(stored))
        .findFirst();
  }

  /** Notes the state that a cell has reached with this pass's weight. */
  public void reached(NDArray state) {
    lastState = state;
  }

  /** Returns c(W). */
  public Tensor constraint() {
    return evaluation.constraint();
  }

  /**
   * Returns the weight, without its gains. What a block derives from it joins the given manager.
   */
  public Tensor weight(NDManager batch) {
    return Tensor.of(ALIAS.array(batch, requireNonNull(evaluation.weight()).array()));
  }

  static List<RecordedPass> open(ConstrainedWeight weight) {
    List<RecordedPass> passes = OPEN.get().computeIfAbsent(weight, unused -> new ArrayList<>());
    passes.removeIf(pass -> !pass.evaluation.isOpen());
    return passes;
  }

  static Tensor constraintOf(ConstrainedWeight weight, Tensor point) {
    return TorchAutograd.isSecondOrder()
        ? weight.geometry().manifold.constraint(point)
        : weight.geometry().firstOrderConstraint(point);
  }

  /** Whether a loss could be on this pass as well as on the fresh one. */
  @SuppressWarnings("ReferenceEquality")
  private boolean isRivalOf(Evaluation fresh) {
    return evaluation.source() == fresh.source() && evaluation.version() == fresh.version();
  }
}
