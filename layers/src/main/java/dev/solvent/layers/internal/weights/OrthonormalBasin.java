package dev.solvent.layers.internal.weights;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Determinant;
import java.util.function.Supplier;

/**
 * The matrices whose singular values are between ½ and 1½, block by block. A turns a singular value
 * σ into σ (3 - σ²) / 2, which fades toward 0, and changes sign at √3. The eigenvalues of c are σ²
 * - 1, so here they are within 1 of ¼.
 */
record OrthonormalBasin(Manifold manifold, int rows, int columns, boolean rotations)
    implements Basin {
  private static final double CENTRE = 0.25;
  private static final int PROBES = 4;
  private static final int POWERS = 8;

  /** A product with this many multiplications takes about as long as calling a few ops. */
  private static final long CHEAP_PRODUCT = 1 << 21;

  // Dissolving asks at every step, so this is one kernel. The probes are fixed, with no pattern.
  private static final Kernel SPREAD =
      Kernel.of(
          "constraint: Tensor, order: int, count: int, powers: int, centre: float, tiny: float",
          """
          c = torch.reshape(torch.detach(constraint), [-1, order, order])
          spread = torch.add(float(torch.linalg_vector_norm(c)), centre)
          if torch.ge(spread, 1.0):
            ones = torch.new_ones(c, [torch.mul(torch.mul(torch.size(c, 0), order), count)])
            probes = torch.reshape(torch.sin(torch.square(torch.cumsum(ones, 0))), [-1, order, count])
            growth = probes
            for _ in range(powers):
              probes = torch.baddbmm(probes, c, probes, beta=torch.neg(centre))
              growth = torch.add(torch.linalg_vector_norm(probes, 2, [1, 2], True), tiny)
              probes = torch.div(probes, growth)
            spread = float(torch.max(growth))
          spread
          """);

  @Override
  public boolean contains(Tensor point, Tensor constraint, Supplier<Tensor> dissolved) {
    return spread(constraint) < 1
        && (!rotations || Determinant.signs(blocks(point)).min().toDouble() > 0);
  }

  @Override
  public Tensor nearest(Tensor point) {
    try {
      return manifold.finish(point);
    } catch (ArithmeticException dependentOrReflected) {
      if (!(point.abs().max().toDouble() > 0) || !Double.isFinite(point.sum().toDouble())) {
        throw dependentOrReflected;
      }
      return bySingularVectors(blocks(point)).reshape(point.shape());
    }
  }

  @Override
  public boolean projectsCheaply() {
    return Math.min(rows, columns) * manifold.shape().size() <= CHEAP_PRODUCT;
  }

  /**
   * How far the eigenvalues of c lie from the centre: a bound from ‖c‖ if that is below 1, or else
   * by the power method. That never says too much, and the margin up to √3 covers what it may miss.
   */
  private double spread(Tensor constraint) {
    int order = Math.min(rows, columns);
    return SPREAD.number(
        constraint.array(), order, PROBES, POWERS, CENTRE, (double) Float.MIN_NORMAL);
  }

  /** UVᵀ, with the weakest direction turned over where a rotation would be a reflection. */
  private Tensor bySingularVectors(Tensor blocks) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(blocks);
    Tensor polar = svd.u().matMul(svd.v().matrixTranspose());
    if (!rotations) {
      return polar;
    }
    Tensor weakest =
        svd.u().slice(2, rows - 1, rows).matMul(svd.v().slice(2, rows - 1, rows).matrixTranspose());
    return polar.add(weakest.mul(Determinant.signs(polar).sub(1).reshape(-1, 1, 1)));
  }

  private Tensor blocks(Tensor point) {
    return point.reshape(-1, rows, columns);
  }
}
