package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * How large β must be near a point of the manifold.
 *
 * @param threshold equation 21 of the CDOpt paper, sampled along normal directions
 * @param multiplierSize the β that makes h as stiff across the manifold as its multipliers are
 *     large
 */
public record PenaltyEstimate(double threshold, double multiplierSize) {
  private static final int RANDOM_SAMPLES = 6;

  /** Samples random directions, that of the gradient, and the one toward a point that strayed. */
  public static PenaltyEstimate at(Cost cost, Tensor x, Tensor strayed) {
    Manifold manifold = cost.manifold();
    double threshold = 0;
    double multiplierSize = 0;
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(x.array()))) {
      UnaryOperator<Tensor> projection = manifold.tangentProjection(x);
      double size = Vectors.sizeOf(x);
      double step = Math.pow(NativeArrays.epsilon(x.dataType()), 0.2) * size;
      List<Tensor> directions =
          new ArrayList<>(List.of(strayed.sub(x), Autodiff.gradient(cost.function(), x)));
      IntStream.range(0, RANDOM_SAMPLES).forEach(seed -> directions.add(Vectors.gaussian(x, seed)));
      for (Tensor direction : directions) {
        Tensor normal = direction.sub(projection.apply(direction));
        if (!(Vectors.length(normal) > 1e-4 * Vectors.length(direction))) {
          continue;
        }
        Tensor y = x.addScaled(normal, step / Vectors.length(normal));
        Tensor c = manifold.constraint(y);
        Tensor once = manifold.dissolve(y, c);
        Tensor back = once.sub(y);
        Tensor pull =
            Autodiff.gradient(point -> cost.function().apply(manifold.dissolve(point)), y);
        double squared = Vectors.dot(c, c);
        double byValue =
            2
                * (cost.value(manifold.dissolve(once)) - cost.value(once))
                / (squared - Math.pow(Vectors.length(manifold.constraint(once)), 2));
        double bySlope =
            Vectors.dot(back, pull)
                / Math.abs(Vectors.dot(back, Autodiff.vjp(manifold::constraint, y, c)));
        threshold =
            DoubleStream.of(threshold, byValue, bySlope)
                .filter(Double::isFinite)
                .max()
                .orElseThrow();
        double stiffness =
            Vectors.length(Autodiff.gradient(cost.function(), y)) / size * step * step / squared;
        multiplierSize =
            Double.isFinite(stiffness) ? Math.max(multiplierSize, stiffness) : multiplierSize;
      }
    } catch (ArithmeticException outsideDomain) {
      return new PenaltyEstimate(threshold, multiplierSize);
    }
    return new PenaltyEstimate(threshold, multiplierSize);
  }

  /** Twice the threshold, as in the paper. With no constraint or a constant f, any β will do. */
  public double suggested() {
    double beta = Math.max(2 * threshold, multiplierSize);
    return beta > 0 ? beta : 1;
  }
}
