package dev.solvent.solvers.internal.method;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.hipparchus.analysis.solvers.BrentSolver;

/** The model gᵀd + dᵀHd / 2 on a small subspace, minimised exactly in the eigenbasis of H. */
final class SpectralModel {
  /**
   * Ties a step's length to the shift σ in (H + σI) d = -g: a radius, or 2σ / ν for a cubic term.
   */
  interface Bound {
    double lengthAt(double shift);
  }

  private final double[] values;
  private final Tensor vectors;
  private final double[] gradient;

  SpectralModel(Tensor hessian, Tensor gradient) {
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(hessian.toType(DataType.FLOAT64));
    values = eigen.values().toDoubles();
    vectors = eigen.vectors();
    this.gradient = gradient.toType(DataType.FLOAT64).matMul(vectors).toDoubles();
  }

  /** The minimiser, in the subspace's coordinates and in float64. */
  ModelStep minimize(Bound bound) {
    double least = Math.max(0, -values[0]);
    double tiny = 1e-14 * Math.max(Math.max(least, values[values.length - 1]), Double.MIN_NORMAL);
    DoubleUnaryOperator excess =
        logShift -> {
          double shift = least + Math.exp(logShift);
          return Math.log(length(stepAt(shift))) - Math.log(bound.lengthAt(shift));
        };
    double[] step;
    double low = Math.log(tiny);
    if (excess.applyAsDouble(low) > 0) {
      double high = low;
      while (excess.applyAsDouble(high) > 0) {
        high += 2;
      }
      step =
          stepAt(
              least
                  + Math.exp(
                      new BrentSolver(1e-8).solve(200, excess::applyAsDouble, high - 2, high)));
    } else {
      step = stepAt(least + tiny);
      if (least > 100 * tiny) {
        // The hard case: g has no part along the lowest eigenvector, which makes up the length.
        double missing =
            Math.pow(bound.lengthAt(least), 2) - Math.pow(length(step), 2) + step[0] * step[0];
        step[0] = Math.copySign(Math.sqrt(Math.max(0, missing)), step[0]);
      }
    }
    double decrease = 0;
    for (int i = 0; i < step.length; i++) {
      decrease -= step[i] * (gradient[i] + values[i] * step[i] / 2);
    }
    return new ModelStep(
        vectors.matMul(vectors.constant(step, step.length)), decrease, length(step));
  }

  private double[] stepAt(double shift) {
    return IntStream.range(0, values.length)
        .mapToDouble(i -> -gradient[i] / (values[i] + shift))
        .toArray();
  }

  private static double length(double[] vector) {
    return Arrays.stream(vector).reduce(0, Math::hypot);
  }
}
