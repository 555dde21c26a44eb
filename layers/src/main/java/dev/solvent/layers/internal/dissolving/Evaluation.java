package dev.solvent.layers.internal.dissolving;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * c(W) and the weight that A(W) stands for, of a stored array in a certain state. A fast path forms
 * no weight.
 *
 * @param memory an alias of the source as it was, in the manager of the results
 */
record Evaluation(
    NDArray source, NDArray memory, long version, Tensor constraint, @Nullable Tensor weight) {
  /**
   * Evaluates in the current workspace. A point outside the basin of A is brought back first. Only
   * training stores that; any other pass may run beside an optimizer, and must not write.
   */
  static Evaluation of(
      ConstrainedWeight weight,
      NDArray stored,
      UnaryOperator<Tensor> constraint,
      boolean formWeight,
      boolean training) {
    WeightGeometry geometry = weight.geometry();
    long version = TorchAutograd.version(stored);
    Dissolved at = new Dissolved(geometry, geometry.point(Tensor.of(stored)), constraint);
    Tensor back = geometry.basin.contains(at.point, at.c, at) ? null : weight.broughtBack(at.point);
    if (back != null) {
      Tensor point = at.point.sub(at.point.stopGradient()).add(back);
      if (training) {
        weight.watch.broughtBack();
        NativeArrays.assign(stored, geometry.stored(back).array());
        version = TorchAutograd.version(stored);
        point = geometry.point(Tensor.of(stored));
      }
      at = new Dissolved(geometry, point, constraint);
    }
    return new Evaluation(
        stored,
        Tensor.of(stored).stopGradient().array(),
        version,
        at.c,
        formWeight ? geometry.weight(at.get()) : null);
  }

  boolean isOpen() {
    return !memory.isReleased() && !source.isReleased();
  }

  /** NDArray.set swaps the memory and leaves the version as it was. */
  @SuppressWarnings("ReferenceEquality")
  boolean isOf(NDArray stored) {
    return source == stored
        && isOpen()
        && version == TorchAutograd.version(stored)
        && TorchAutograd.isSameMemory(memory, stored);
  }

  /** A point with its c, and with its A once that is asked for. */
  private static final class Dissolved implements Supplier<Tensor> {
    private final WeightGeometry geometry;
    private final Tensor point;
    private final Tensor c;
    private @Nullable Tensor mapped;

    Dissolved(WeightGeometry geometry, Tensor point, UnaryOperator<Tensor> constraint) {
      this.geometry = geometry;
      this.point = point;
      c = constraint.apply(point);
    }

    @Override
    public Tensor get() {
      if (mapped == null) {
        mapped = geometry.manifold.dissolve(point, c);
      }
      return mapped;
    }
  }
}
