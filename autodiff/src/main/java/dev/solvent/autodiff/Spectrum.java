package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.NativeArrays;

/**
 * A power or the logarithm f of a symmetric matrix V diag(λ) Vᵀ, and its first two derivatives. In
 * the basis V these have divided differences of f for coefficients (Daleckii and Krein), which stay
 * finite where eigenvalues meet although the derivatives of V do not.
 */
final class Spectrum {
  /**
   * The exponent that stands for the logarithm, whose derivative is x⁻¹ as that of xᵖ/p is xᵖ⁻¹.
   */
  static final double LOGARITHM = 0;

  private final Tensor vectors;
  private final Tensor values;
  private final double exponent;

  /**
   * Factorises a matrix.
   *
   * @throws ArithmeticException if an eigenvalue is outside the domain of f
   */
  Spectrum(String op, Tensor symmetric, double exponent) {
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(symmetric);
    this.exponent = exponent;
    vectors = eigen.vectors();
    values = eigen.values().relu();
    if (symmetric.size() > 0) {
      Tensor lowest = eigen.values().min(-1);
      Tensor rounding = values.sum(-1).mul(10 * epsilon());
      Tensor allowed = exponent > 0 ? lowest.gte(rounding.neg()) : lowest.gt(0);
      if (allowed.min().toDouble() == 0) {
        throw Failures.notDefinite(op, symmetric, exponent > 0, lowest.min().toDouble());
      }
    }
  }

  Tensor value() {
    Tensor mapped = exponent == LOGARITHM ? values.log() : values.pow(exponent);
    return vectors.mul(mapped.expandDims(-2)).matMul(vectors.matrixTranspose());
  }

  /** The first derivative: entry (i, j) of the direction, times f[λᵢ, λⱼ]. */
  final class First {
    private final Tensor positive = offZero();
    private final Tensor differences = differences();

    Tensor along(Tensor e) {
      return fromBasis(differences.mul(toBasis(e)));
    }

    Second next() {
      return new Second(positive, differences);
    }

    /** A root has no derivative at 0, but the rest of a singular matrix's root does. */
    private Tensor offZero() {
      Tensor floor = values.sum(new int[] {-1}, true).mul(epsilon() * epsilon());
      return Tensor.where(values.gt(0), values, floor.add(Float.MIN_NORMAL));
    }

    /** (aᵖ - bᵖ) / (a - b) = (ab)^((p-1)/2) sinh(pt) / sinh t, for t = log(a / b) / 2. */
    private Tensor differences() {
      Tensor halfLogs = positive.log().mul(0.5);
      Tensor t = halfLogs.expandDims(-1).sub(halfLogs.expandDims(-2));
      Tensor same = t.eq(0);
      Tensor apart = t.add(same);
      Tensor rise = exponent == LOGARITHM ? apart : apart.mul(exponent).sinh();
      Tensor ratio = Tensor.where(same, t.constant(slopeAtOne()), rise.div(apart.sinh()));
      Tensor roots = positive.pow((exponent - 1) / 2);
      return ratio.mul(roots.expandDims(-1)).mul(roots.expandDims(-2));
    }
  }

  /**
   * The second derivative: Σₖ f[λᵢ, λₖ, λⱼ] EᵢₖGₖⱼ and its transpose. Matrix products give that sum
   * without the n³ coefficients: by their recurrence where λᵢ and λⱼ are apart, and as the mean of
   * f[λᵢ, λᵢ, λₖ] and f[λⱼ, λⱼ, λₖ] where they are close. The first loses ε / gap and the second
   * gap², so they part at a relative gap of ∛ε.
   */
  final class Second {
    private final Tensor differences;
    private final Tensor close;
    private final Tensor gaps;
    private final Tensor confluent;

    private Second(Tensor positive, Tensor differences) {
      Tensor a = positive.expandDims(-1);
      Tensor b = positive.expandDims(-2);
      this.differences = differences;
      close = a.sub(b).abs().lte(a.add(b).mul(Math.cbrt(epsilon()) / 2));
      gaps = Tensor.where(close, a.constant(1), a.sub(b));
      Tensor halfCurvature =
          a.addScaled(b, 0.5).div(1.5).pow(exponent - 2).mul(slopeAtOne() * (exponent - 1) / 2);
      Tensor recurrence = differences.diagonal().expandDims(-1).sub(differences).div(gaps);
      confluent = Tensor.where(close, halfCurvature, recurrence);
    }

    Tensor along(Tensor first, Tensor second) {
      Tensor e = toBasis(first);
      Tensor g = toBasis(second);
      Tensor apart = mixed(differences, e, g);
      Tensor near = mixed(confluent, e, g);
      return fromBasis(
          Tensor.where(close, symmetric(near), apart.sub(apart.matrixTranspose()).div(gaps)));
    }

    private static Tensor mixed(Tensor table, Tensor e, Tensor g) {
      return table.mul(e).matMul(g).add(table.mul(g).matMul(e));
    }
  }

  private double slopeAtOne() {
    return exponent == LOGARITHM ? 1 : exponent;
  }

  private double epsilon() {
    return NativeArrays.epsilon(values.dataType());
  }

  private Tensor toBasis(Tensor e) {
    return symmetric(vectors.matrixTranspose().matMul(e).matMul(vectors));
  }

  private Tensor fromBasis(Tensor e) {
    return vectors.matMul(e).matMul(vectors.matrixTranspose());
  }

  private static Tensor symmetric(Tensor e) {
    return e.add(e.matrixTranspose()).mul(0.5);
  }
}
