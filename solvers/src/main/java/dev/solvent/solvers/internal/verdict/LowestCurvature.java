package dev.solvent.solvers.internal.verdict;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.solvers.Curvature;
import dev.solvent.solvers.internal.landscape.Cost;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The direction of least curvature at a point, and how far its value can be trusted. */
public record LowestCurvature(
    double eigenvalue, Tensor direction, double uncertainty, boolean converged) {
  private static final int MOST_PRODUCTS = 3000;

  /** Finds it by the Lanczos method. */
  public static LowestCurvature at(Cost cost, Iterate at) {
    PulledBack landscape = new PulledBack(cost);
    UnaryOperator<Tensor> hessian = landscape.hessian(at);
    UnaryOperator<Tensor> tangent = landscape.projection(at);
    UnaryOperator<Tensor> horizontal = v -> cost.manifold().horizontal(at.x(), tangent.apply(v));
    Tensor probe = Vectors.gaussian(at.x(), 0);
    Tensor start = horizontal.apply(probe);
    double accuracy = Math.sqrt(NativeArrays.epsilon(at.x().dataType()));
    if (Vectors.length(start) <= accuracy * Vectors.length(probe)) {
      return new LowestCurvature(Double.POSITIVE_INFINITY, start, 0, true);
    }
    // All other directions get a curvature above the lowest, so that rounding cannot favour them.
    double size = Vectors.sizeOf(at.x());
    double elsewhere =
        2 * Vectors.length(hessian.apply(start)) / Vectors.length(start)
            + Vectors.length(at.euclidean()) / size;
    Lanczos.Estimate lowest =
        Lanczos.largest(
            v -> {
              Tensor within = horizontal.apply(v);
              return within.sub(v).mul(elsewhere).sub(horizontal.apply(hessian.apply(within)));
            },
            start.array(),
            accuracy,
            MOST_PRODUCTS);
    double uncertainty =
        10 * at.gradientNorm() / size + 2 * accuracy * Math.max(lowest.scale(), elsewhere);
    return new LowestCurvature(
        -lowest.value(), Tensor.of(lowest.vector()), uncertainty, lowest.converged());
  }

  /** A lower point along negative curvature, or null if there is none. */
  public static @Nullable Tensor escape(Cost cost, Tensor x) {
    PulledBack landscape = new PulledBack(cost);
    Iterate at = landscape.at(x);
    if (at == null) {
      return null;
    }
    requireDerivative(landscape, at);
    LowestCurvature lowest;
    try {
      lowest = at(cost, at);
    } catch (ArithmeticException | Meter.CutOff unknown) {
      return null;
    }
    for (double step = Vectors.sizeOf(x) / 2, tries = 0;
        lowest.isNegative() && tries < 40;
        tries++, step /= -1.5) {
      Iterate lower = landscape.at(x.addScaled(lowest.direction(), step));
      if (lower != null && lower.value() < at.value() + lowest.eigenvalue() * step * step / 8) {
        return lower.x();
      }
    }
    return null;
  }

  /** A Ritz value is never below the eigenvalue, so a negative one needs no convergence. */
  boolean isNegative() {
    return eigenvalue < -uncertainty;
  }

  /** What it says of a point, which may not be stationary. */
  public Curvature verdict(boolean stationary) {
    Curvature.Verdict kind =
        isNegative()
            ? Curvature.Verdict.SADDLE
            : converged && eigenvalue > uncertainty
                ? Curvature.Verdict.MINIMUM
                : Curvature.Verdict.INCONCLUSIVE;
    return new Curvature(stationary ? kind : Curvature.Verdict.INCONCLUSIVE, eigenvalue);
  }

  /** An objective that leaves the tape has a zero gradient everywhere, and would seem solved. */
  private static void requireDerivative(PulledBack landscape, Iterate at) {
    if (Vectors.length(at.euclidean()) > 0) {
      return;
    }
    Tensor probe = Vectors.gaussian(at.x(), 0);
    Iterate nearby =
        landscape.at(
            at.x().addScaled(probe, 0.01 * Vectors.sizeOf(at.x()) / Vectors.length(probe)));
    if (nearby != null && nearby.value() != at.value() && Vectors.length(nearby.euclidean()) == 0) {
      throw new IllegalArgumentException(
          "The objective changes, but its derivative is zero: it is not written in Tensor ops. Add withGradient, or use Solvers.derivativeFree().");
    }
  }
}
