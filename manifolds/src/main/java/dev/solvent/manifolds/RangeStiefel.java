package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Set: matrices with orthonormal columns whose range holds the unit vector e.
 *
 * <p>Constraint: C = XᵀX - I and XXᵀe - e. Dissolving map: A(X) = X - XC / 2 + X (C - I) vvᵀ + evᵀ,
 * where v = Xᵀe.
 */
record RangeStiefel(Tensor direction, int columns) implements Manifold {
  private static final String UNIT =
      """
      e = torch.to(torch.div(direction, torch.linalg_vector_norm(direction)), ops.prim.dtype(x))
      """;
  private static final String OVERLAP = UNIT + "v = torch.mv(torch.t(x), e)\n";

  // Repeats A, up to a pass that starts within the root of the rounding level, if x is near enough.
  // A solver finishes at every step, so A is written again as one kernel, which is several times
  // faster than the ops of dissolve. ManifoldContractTest holds the two to the same limit.
  private static final Kernel REPEAT =
      Kernel.of(
          "x: Tensor, direction: Tensor, enough: float",
          UNIT
              + """
      eye = torch.eye(torch.size(x, 1), dtype=ops.prim.dtype(x), device=ops.prim.device(x))
      y = x
      size = 0.4
      passes = 0
      while torch.gt(size, enough) and torch.lt(size, 0.5) and torch.lt(passes, 12):
        c = torch.addmm(eye, torch.t(y), y, beta=-1.0)
        v = torch.mv(torch.t(y), e)
        miss = torch.addmv(e, y, v, alpha=-1.0)
        size = float(torch.add(torch.linalg_vector_norm(c), torch.linalg_vector_norm(miss)))
        y = torch.addcmul(torch.addmm(y, y, c, alpha=-0.5), torch.unsqueeze(torch.addmv(miss, y, torch.mv(c, v)), 1), v)
        passes = torch.add(passes, 1)
      [y] if torch.le(size, enough) else annotate(List[Tensor], [])
      """);

  // Swaps the direction of the range that is nearest to e for e itself.
  private static final Kernel TAKE_IN =
      Kernel.of(
          "x: Tensor, direction: Tensor",
          OVERLAP
              + """
      length = float(torch.linalg_vector_norm(v))
      v = torch.div(v, length)
      [torch.addcmul(x, torch.unsqueeze(torch.sub(e, torch.mv(x, v)), 1), v)] if torch.gt(length, 0.0) else annotate(List[Tensor], [])
      """);

  // A tangent T of the Stiefel manifold keeps e in the range if (I - XXᵀ) T v = 0.
  private static final Kernel KEEP_IN =
      Kernel.of(
          "x: Tensor, direction: Tensor, tangent: Tensor",
          OVERLAP
              + """
      drift = torch.mv(tangent, v)
      torch.addcmul(tangent, torch.unsqueeze(torch.sub(torch.mv(x, torch.mv(torch.t(x), drift)), drift), 1), v)
      """);

  @Override
  public String name() {
    return "stiefelWithRange";
  }

  @Override
  public Shape shape() {
    return new Shape(direction.size(), columns);
  }

  @Override
  public Tensor constraint(Tensor x) {
    Tensor e = unit(Checks.point(this, x));
    Tensor gram = x.transpose().matMul(x).sub(x.eye(columns));
    return Tensor.concat(0, List.of(gram.reshape(-1), x.matMul(e.matMul(x)).sub(e)));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    long split = (long) columns * columns;
    Tensor c = constraint.slice(0, 0, split).reshape(columns, columns);
    Tensor v = unit(x).matMul(x);
    Tensor shift = x.matMul(c.matMul(v)).sub(constraint.slice(0, split, constraint.size()));
    return x.addScaled(x.matMul(c), -0.5).add(shift.outer(v));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> {
          Tensor others = random.gaussian(direction.size(), columns - 1);
          Tensor basis =
              LinearAlgebra.qr(Tensor.concat(1, List.of(unit(others).expandDims(1), others))).q();
          return basis.matMul(random.orthonormal(columns, columns));
        });
  }

  @Override
  public Tensor finish(Tensor start) {
    NDManager manager = Workspace.managerFor(Checks.point(this, start).array());
    NDArray[] limit =
        REPEAT.arrays(
            manager,
            start.array(),
            direction.array(),
            0.1 * Math.sqrt(NativeArrays.epsilon(start.dataType())));
    if (limit.length > 0) {
      return Tensor.of(limit[0]);
    }
    try (NDArray orthonormal = stiefel().finish(start).array()) {
      NDArray[] finished = TAKE_IN.arrays(manager, orthonormal, direction.array());
      if (finished.length == 0) {
        throw Finishing.unreachable(this, "its range is orthogonal to the direction");
      }
      return Tensor.of(finished[0]);
    }
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> {
      try (NDArray tangent = stiefel().tangentProjection(x).apply(Checks.point(this, v)).array()) {
        return Tensor.of(
            KEEP_IN.array(Workspace.managerFor(v.array()), x.array(), direction.array(), tangent));
      }
    };
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  private Stiefel stiefel() {
    return new Stiefel(Stiefel.Kind.STIEFEL, Math.toIntExact(direction.size()), columns);
  }

  private Tensor unit(Tensor like) {
    Tensor e = direction.toType(like.dataType());
    return e.div(e.norm());
  }
}
