package dev.solvent.manifolds.internal;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import java.util.function.BinaryOperator;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * Coordinates for a solver to work in near one point, in which equal steps change the value about
 * equally. They have the shape of a point, and last as long as the workspace they were made in.
 *
 * @param domain where the coordinates lie; its {@code lift} gives the values of the manifold's own
 * @param origin the coordinates of the point that the chart was made for
 * @param point the manifold's point for some coordinates
 * @param gradient from coordinates and a gradient by them, the gradient by the manifold's point
 * @param suits whether the chart is still good at some coordinates
 */
public record Chart(
    Manifold domain,
    Tensor origin,
    UnaryOperator<Tensor> point,
    BinaryOperator<Tensor> gradient,
    Predicate<Tensor> suits) {
  /** A manifold whose own unknowns suit only values of a certain size and condition. */
  public interface Source {
    /** Returns a chart for the point. */
    Chart chartAt(Tensor x);
  }

  /** Returns a chart of any manifold. */
  public static Chart at(Manifold manifold, Tensor x) {
    return manifold instanceof Source source ? source.chartAt(x) : own(manifold, x);
  }

  /** Returns the manifold's own unknowns as a chart that suits every point. */
  public static Chart own(Manifold manifold, Tensor x) {
    return own(manifold, x, z -> true);
  }

  /** Returns the manifold's own unknowns as a chart that suits some points. */
  public static Chart own(Manifold manifold, Tensor x, Predicate<Tensor> suits) {
    return new Chart(manifold, x, z -> z, (z, gradient) -> gradient, suits);
  }
}
