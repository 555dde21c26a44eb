package dev.solvent.solvers.internal.sparse;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.landscape.Cost;

/** The term μ‖x‖₁ on one manifold. */
public final class L1Term {
  final double weight;
  final Bases bases;

  /** Refuses a manifold that has no proximal step here. */
  public L1Term(double weight, Manifold manifold) {
    Bases known = Bases.of(manifold);
    if (known == null) {
      throw new IllegalArgumentException(
          "An L1 penalty needs a sphere, oblique or stiefel manifold, not " + manifold);
    }
    this.weight = weight;
    bases = known;
  }

  /** f + μ‖x‖₁ among the points with the signs and zeros of x, where it is smooth. */
  public Cost onFaceOf(Tensor x, Cost smooth) {
    return new Cost(
        new Face(bases, x.sign()),
        z -> smooth.function().apply(z).addScaled(z.abs().sum(), weight),
        smooth.preconditioner(),
        smooth.taped(),
        smooth.meter());
  }
}
