package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A stack of matrices from a Stiefel or Grassmann manifold, or of rotations. */
final class StiefelPower extends Power {
  private static final Kernel DETERMINANT_SIGNS =
      Kernel.of("x: Tensor", "(torch.linalg_slogdet(x))[0]");

  /** Within this ‖c‖, the dissolving map converges in a few passes. */
  private static final double NEAR = 0.9;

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
          Tensor first = q.slice(1, 0, 1).mul(determinantSigns(q).reshape(copies, 1, 1));
          return Tensor.concat(1, List.of(first, q.slice(1, 1, q.size(1))));
        });
  }

  /** The polar factors. A matrix that has none, or is a reflection, is left to the base. */
  @Override
  public Tensor finish(Tensor start) {
    return Workspace.compute(
        Checks.point(this, start),
        scratch -> {
          Tensor polar = polar(start);
          return polar == null || (rotations && determinantSigns(polar).min().toDouble() < 0)
              ? super.finish(start)
              : polar;
        });
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> {
      Tensor overlap = tall(x).matrixTranspose().matMul(tall(Checks.point(this, v)));
      return v.addScaled(tall(tall(x).matMul(overlap.add(overlap.matrixTranspose()))), -0.5);
    };
  }

  private @Nullable Tensor polar(Tensor start) {
    double enough = Math.sqrt(NativeArrays.epsilon(start.dataType()));
    Tensor x = start;
    while (true) {
      Tensor c = constraint(x);
      double size = c.norm(1, 2).max().toDouble();
      if (!(size < NEAR)) {
        return Double.isFinite(size) ? bySingularValues(x) : null;
      }
      x = dissolve(x, c);
      if (size <= enough) {
        return x;
      }
    }
  }

  private @Nullable Tensor bySingularValues(Tensor x) {
    LinearAlgebra.Svd svd = LinearAlgebra.svd(x);
    double spread = svd.values().min(1).div(svd.values().max(1)).min().toDouble();
    return spread > Math.sqrt(NativeArrays.epsilon(x.dataType()))
        ? dissolve(svd.u().matMul(svd.v().matrixTranspose()))
        : null;
  }

  private Tensor tall(Tensor x) {
    return wide ? x.matrixTranspose() : x;
  }

  private static Tensor determinantSigns(Tensor x) {
    return Tensor.of(DETERMINANT_SIGNS.array(Workspace.managerFor(x.array()), x.array()));
  }
}
