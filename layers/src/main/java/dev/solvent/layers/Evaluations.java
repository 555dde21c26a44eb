package dev.solvent.layers;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * c(W) and A(W) of one weight on one device, each computed as seldom as is safe.
 *
 * <p>Without a gradient to take they are kept until the weight changes. With one, they live in the
 * batch's manager, and the penalty shares the forward pass's c(W) while that is certain to be
 * right.
 */
final class Evaluations {
  private static final Kernel ALIAS = Kernel.of("x: Tensor", "torch.alias(x)");

  // NDArray.set swaps the memory and leaves the version as it was.
  private static final Kernel SAME_MEMORY =
      Kernel.of("a: Tensor, b: Tensor", "1.0 if torch.is_set_to(a, b) else 0.0");

  private final WeightGeometry geometry;
  private final TrainingWatch watch;
  private @Nullable Result cached;
  private @Nullable Result recorded;

  /** Forward passes since the last backward pass or change of the weight. */
  private int passes;

  /** What was computed from a stored array in a certain state. A fast path forms no weight. */
  private record Result(
      NDArray source,
      NDArray memory,
      long version,
      long gradientVersion,
      Tensor constraint,
      @Nullable Tensor weight) {
    @SuppressWarnings("ReferenceEquality")
    boolean isOf(NDArray stored) {
      return source == stored
          && !memory.isReleased()
          && !stored.isReleased()
          && version == TorchAutograd.version(stored)
          && SAME_MEMORY.number(memory, stored) != 0;
    }

    /** A backward pass frees the graph behind it. */
    boolean hasGraphOf(NDArray stored) {
      return isOf(stored) && gradientVersion == TorchAutograd.gradientVersion(stored);
    }
  }

  Evaluations(WeightGeometry geometry, TrainingWatch watch) {
    this.geometry = geometry;
    this.watch = watch;
  }

  static boolean needsGradient(NDArray stored, boolean training) {
    return (training || TorchAutograd.isCollecting()) && TorchAutograd.tracks(stored);
  }

  /** The weight for a forward pass. With {@code unrolled}, calls on one batch make up one pass. */
  synchronized NDArray weight(NDArray stored, NDManager batch, boolean training, boolean unrolled) {
    Result result;
    if (!needsGradient(stored, training)) {
      result = withoutGradient(stored);
    } else if (unrolled
        && recorded != null
        && recorded.hasGraphOf(stored)
        && recorded.memory().getManager() == batch) {
      result = recorded;
    } else {
      result = record(stored, batch, training, true);
    }
    // An alias, since whatever a block derives from the weight joins the weight's manager.
    return ALIAS.array(batch, requireNonNull(result.weight()).array());
  }

  /** c(W) for a training pass that applies A itself. */
  synchronized Tensor constraintOnly(NDArray stored, NDManager batch) {
    return record(stored, batch, true, false).constraint();
  }

  /** c(W) for the penalty, in the current workspace. */
  synchronized Tensor constraint(NDArray parameterArray) {
    // The forward pass may have used a copy, on another device or for a Hessian.
    Result last =
        recorded != null && !recorded.memory().isReleased() && !recorded.source().isReleased()
            ? recorded
            : null;
    NDArray stored = last == null ? parameterArray : last.source();
    if (!needsGradient(stored, false)) {
      Result known = last != null && last.isOf(stored) ? last : withoutGradient(stored);
      return known.constraint().stopGradient();
    }
    // After two passes it is unknown which one this loss belongs to, and whose graph it may free.
    return last != null && passes == 1 && last.hasGraphOf(stored)
        ? last.constraint()
        : constraintWithGraph(geometry.point(Tensor.of(stored)));
  }

  private Result record(NDArray stored, NDManager batch, boolean training, boolean formWeight) {
    passes = recorded != null && recorded.hasGraphOf(stored) ? passes + 1 : 1;
    try (Workspace inBatch = Workspace.on(batch)) {
      recorded = evaluate(stored, this::constraintWithGraph, formWeight);
    }
    if (training && !TorchAutograd.isSecondOrder()) {
      watch.trained(recorded.version());
    }
    return recorded;
  }

  private Result withoutGradient(NDArray stored) {
    if (cached != null && cached.isOf(stored)) {
      return cached;
    }
    if (cached != null) {
      cached.memory().getManager().close();
      cached = null;
    }
    NDManager lasting = stored.getManager().newSubManager();
    try (Workspace scratch = Workspace.temporary(lasting);
        TorchAutograd paused = TorchAutograd.paused()) {
      Result fresh = evaluate(stored, geometry.manifold::constraint, true);
      cached =
          new Result(
              stored,
              keep(fresh.memory(), lasting),
              fresh.version(),
              0,
              Tensor.of(keep(fresh.constraint().array(), lasting)),
              Tensor.of(keep(requireNonNull(fresh.weight()).array(), lasting)));
      return cached;
    }
  }

  private Result evaluate(NDArray stored, UnaryOperator<Tensor> constraint, boolean formWeight) {
    Tensor point = geometry.point(Tensor.of(stored));
    Tensor c = constraint.apply(point);
    Tensor weight = formWeight ? geometry.weight(geometry.manifold.dissolve(point, c)) : null;
    return new Result(
        stored,
        Tensor.of(stored).stopGradient().array(),
        TorchAutograd.version(stored),
        TorchAutograd.gradientVersion(stored),
        c,
        weight);
  }

  private Tensor constraintWithGraph(Tensor point) {
    return TorchAutograd.isSecondOrder()
        ? geometry.manifold.constraint(point)
        : geometry.firstOrderConstraint(point);
  }

  private static NDArray keep(NDArray array, NDManager manager) {
    NDArray kept = Tensor.of(array).stopGradient().array();
    kept.attach(manager);
    NDScope.unregister(kept);
    return kept;
  }
}
