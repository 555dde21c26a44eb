package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Determinant;
import java.util.List;
import java.util.function.UnaryOperator;

/** A stack of matrices from a Stiefel or Grassmann manifold, or of rotations. */
final class StiefelPower extends Power {
  /** Within this ‖c‖, the dissolving map converges in a few passes. */
  private static final double NEAR = 0.9;

  /** The passes from a singular value of a half to the end. */
  private static final int LAST_PASSES = 6;

  private final boolean wide;
  private final boolean rotations;

  StiefelPower(Stiefel base, int copies) {
    super(base, copies);
    wide = base.rows() < base.columns();
    rotations = base.kind() == Stiefel.Kind.ROTATIONS;
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> {
          Tensor q = LinearAlgebra.qr(tall(random.gaussian(shape().getShape()))).q();
          if (!rotations) {
            return tall(q);
          }
          Tensor first = q.slice(1, 0, 1).mul(Determinant.signs(q).reshape(copies, 1, 1));
          return Tensor.concat(1, List.of(first, q.slice(1, 1, q.size(1))));
        });
  }

  /** The polar factors. */
  @Override
  public Tensor finish(Tensor start) {
    return Workspace.compute(
        Checks.point(this, start),
        scratch -> {
          Tensor polar = polar(start, scratch);
          if (rotations && Determinant.signs(polar).min().toDouble() < 0) {
            throw Finishing.unreachable(base, "its determinant is negative");
          }
          return polar;
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> {
      Tensor overlap = tall(x).matrixTranspose().matMul(tall(Checks.point(this, v)));
      return v.addScaled(tall(tall(x).matMul(overlap.add(overlap.matrixTranspose()))), -0.5);
    };
  }

  /**
   * A contracts only singular values below √3, so distant matrices are first scaled to have none
   * above 1.
   */
  private Tensor polar(Tensor start, Workspace scratch) {
    double enough = Math.sqrt(NativeArrays.epsilon(start.dataType()));
    // A pass raises a small singular value by half. One below √ε is taken for 0.
    double mostPasses = LAST_PASSES - Math.log(enough) / Math.log(1.5);
    Tensor x = start;
    for (int pass = 0; pass < mostPasses; pass++) {
      Tensor c = constraint(x);
      double size = c.norm(1, 2).max().toDouble();
      if (pass == 0 && !(size < NEAR)) {
        x =
            x.div(
                tall(x)
                    .matrixTranspose()
                    .matMul(tall(x))
                    .abs()
                    .sum(2)
                    .max(1)
                    .sqrt()
                    .reshape(copies, 1, 1));
      } else if (size <= enough) {
        return dissolve(x, c);
      } else {
        x = dissolve(x, c);
        scratch.keepOnly(x);
      }
    }
    throw Finishing.unreachable(
        base, "its " + (wide ? "rows" : "columns") + " are dependent or not finite");
  }

  private Tensor tall(Tensor x) {
    return wide ? x.matrixTranspose() : x;
  }
}
