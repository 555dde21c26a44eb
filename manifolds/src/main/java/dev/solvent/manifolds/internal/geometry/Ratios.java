package dev.solvent.manifolds.internal.geometry;

import dev.solvent.autodiff.Tensor;
import java.util.function.UnaryOperator;

/**
 * Ratios such as sin r / r, as functions of r². A length has no derivative at zero and the ratio is
 * 0 / 0 there, but its series in r² has neither fault.
 */
final class Ratios {
  /** Below this square, six terms of each series are exact in float64. */
  private static final double SMALL = 1e-3;

  private static final double[] SINH = {
    1, 1 / 6.0, 1 / 120.0, 1 / 5040.0, 1 / 362880.0, 1 / 39916800.0
  };
  private static final double[] ASIN = {1, 1 / 6.0, 3 / 40.0, 5 / 112.0, 35 / 1152.0, 63 / 2816.0};

  private Ratios() {}

  /** sin r / r. */
  static Tensor sin(Tensor square) {
    return ratio(square, square.lt(SMALL), SINH, -1, Tensor::sin);
  }

  /** (1 - cos r) / r². */
  static Tensor versine(Tensor square) {
    return sin(square.mul(0.25)).square().mul(0.5);
  }

  /** sinh r / r. */
  static Tensor sinh(Tensor square) {
    return ratio(square, square.lt(SMALL), SINH, 1, Tensor::sinh);
  }

  /** asinh r / r. */
  static Tensor asinh(Tensor square) {
    return ratio(square, square.lt(SMALL), ASIN, -1, Tensor::asinh);
  }

  /** θ / sin θ, for θ below π. */
  static Tensor angleOverSine(Tensor squaredSine, Tensor cosine) {
    Tensor small = squaredSine.lt(SMALL).mul(cosine.gt(0));
    return ratio(squaredSine, small, ASIN, 1, sine -> sine.atan2(cosine));
  }

  /** Each branch is given a harmless argument where the other is taken. */
  private static Tensor ratio(
      Tensor square, Tensor small, double[] series, int sign, UnaryOperator<Tensor> numerator) {
    Tensor argument = square.mul(small).mul(sign);
    Tensor sum = square.constant(series[series.length - 1]);
    for (int k = series.length - 2; k >= 0; k--) {
      sum = argument.mul(sum).add(series[k]);
    }
    Tensor r = square.add(small).sqrt();
    return Tensor.where(small, sum, numerator.apply(r).div(r));
  }
}
