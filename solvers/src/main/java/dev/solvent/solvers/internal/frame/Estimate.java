package dev.solvent.solvers.internal.frame;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import java.util.List;
import java.util.stream.Stream;

/**
 * A point in a frame, with multipliers, and how far they are from the Karush-Kuhn-Tucker
 * conditions. With no extra constraints both vectors are empty, and the Lagrangian is f.
 *
 * @param k the scaled constraints
 * @param lagrangian the Lagrangian's value and Riemannian gradient
 * @param distance the largest scaled violation, in the units of the frame
 * @param slack the norm of the multipliers times their inequalities
 */
public record Estimate(
    double value, Iterate lagrangian, Tensor multipliers, Tensor k, double distance, double slack) {
  /** The estimate that an iterate is, where there are no extra constraints. */
  public Estimate movedTo(Iterate at) {
    return new Estimate(at.value(), at, multipliers, k, 0, 0);
  }

  /** The point, in the frame's coordinates. */
  public Tensor x() {
    return lagrangian.x();
  }

  /** The norm of the Lagrangian's gradient by those coordinates. */
  public double stationarity() {
    return lagrangian.gradientNorm();
  }

  /** The tensors that it is made of. */
  public List<Tensor> tensors() {
    return Stream.concat(Stream.of(multipliers, k), lagrangian.tensors().stream()).toList();
  }
}
