package dev.solvent.problems.internal;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import org.jspecify.annotations.Nullable;

/**
 * ‖H ∘ (XXᵀ - G)‖² / 2 as one op. The value and the gradient come from one pass over the upper
 * triangle, in bands that stay in the cache, so XXᵀ is never formed whole.
 */
public final class GramMisfit implements Objective {
  private static final long BAND_ENTRIES = 1 << 15;

  private static final Kernel BOTH =
      Kernel.of(
          "x: Tensor, target: Tensor, squares: Tensor, weighted: bool, height: int",
          """
      n = torch.size(x, 0)
      half = torch.zeros_like(x, memory_format=0)
      value = 0.0
      for band in range(torch.floordiv(torch.add(n, torch.sub(height, 1)), height)):
        top = torch.mul(band, height)
        end = ops.prim.min(torch.add(top, height), n)
        rows = torch.slice(x, 0, top, end)
        rest = torch.slice(x, 0, top, n)
        error = torch.addmm(torch.type_as(torch.slice(torch.slice(target, 0, top, end), 1, top, n), x), rows, torch.t(rest), beta=-1.0)
        pull = torch.mul(error, torch.type_as(torch.slice(torch.slice(squares, 0, top, end), 1, top, n), x)) if weighted else torch.clone(error)
        _0 = torch.mul_(torch.slice(pull, 1, 0, torch.sub(end, top)), 0.5)
        value = torch.add(value, float(torch.dot(torch.view(pull, [-1]), torch.view(error, [-1]))))
        _1 = torch.addmm_(torch.slice(half, 0, top, end), pull, rest)
        _2 = torch.addmm_(torch.slice(half, 0, top, n), torch.t(pull), rows)
      [torch.new_full(x, annotate(List[int], []), value), torch.mul_(half, 2.0)]
      """);

  private final Tensor target;

  /** H ∘ H, made symmetric. */
  private final @Nullable Tensor squares;

  /** Takes null for equal weights. */
  public GramMisfit(Tensor target, @Nullable Tensor weights) {
    this.target = target;
    squares =
        weights == null
            ? null
            : Workspace.compute(
                weights, scratch -> weights.square().add(weights.square().transpose()).div(2));
  }

  @Override
  public Tensor apply(Tensor x) {
    NDArray point = x.stopGradient().array();
    long height = Math.max(BAND_ENTRIES / x.size(0), Math.min(4 * x.size(1), 256));
    NDArray[] both =
        BOTH.arrays(
            Workspace.managerFor(point),
            point,
            target.array(),
            (squares == null ? target : squares).array(),
            squares != null,
            height);
    Operation gradient =
        Operation.unary(
            "the misfit's gradient", unused -> both[1], (v, at, y) -> hessianTimes(at, v));
    return Operation.unary("the misfit", unused -> both[0], (g, at, y) -> gradient.apply(at).mul(g))
        .apply(x);
  }

  private Tensor hessianTimes(Tensor x, Tensor v) {
    Tensor across = v.matMul(x.transpose());
    return weighted(x.matMul(x.transpose()).sub(target))
        .matMul(v)
        .add(weighted(across.add(across.transpose())).matMul(x))
        .mul(2);
  }

  private Tensor weighted(Tensor matrix) {
    return squares == null ? matrix : matrix.mul(squares);
  }
}
