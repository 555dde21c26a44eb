package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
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

  private static final Kernel DETERMINANT_SIGNS =
      Kernel.of("x: Tensor", "(torch.linalg_slogdet(torch.detach(x)))[0]");

  @Override
  public boolean contains(Tensor point, Tensor constraint, Supplier<Tensor> dissolved) {
    Tensor c = constraint.stopGradient();
    return (c.dot(c).toDouble() < Math.pow(1 - CENTRE, 2) || spread(c) < 1)
        && (!rotations || signs(blocks(point)).min().toDouble() > 0);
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
   * How far the eigenvalues of c lie from the centre, by the power method. That never says too
   * much, and the margin up to √3 covers what it may miss.
   */
  private double spread(Tensor constraint) {
    int order = Math.min(rows, columns);
    Tensor c = constraint.reshape(-1, order, order);
    Tensor probes = Probes.like(c.constant(0).broadcast(new Shape(c.size(0), order, PROBES)));
    Tensor growth = probes;
    for (int power = 0; power < POWERS; power++) {
      probes = c.matMul(probes).addScaled(probes, -CENTRE);
      growth = probes.norm(new int[] {1, 2}, true).add(Float.MIN_NORMAL);
      probes = probes.div(growth);
    }
    return growth.max().toDouble();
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
    return polar.add(weakest.mul(signs(polar).sub(1).reshape(-1, 1, 1)));
  }

  private Tensor blocks(Tensor point) {
    return point.reshape(-1, rows, columns);
  }

  private static Tensor signs(Tensor blocks) {
    return Tensor.of(DETERMINANT_SIGNS.array(Workspace.managerFor(blocks.array()), blocks.array()));
  }
}
