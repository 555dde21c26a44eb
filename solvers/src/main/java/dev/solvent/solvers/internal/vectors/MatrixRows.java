package dev.solvent.solvers.internal.vectors;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;

/** Vectors as the rows of one matrix, so that all their dot products take one pass over memory. */
final class MatrixRows implements RowStore {
  private static final Kernel SET =
      Kernel.of(
          "store: Tensor, row: int, a: Tensor",
          "torch.copy_(torch.view_as(torch.select(store, 0, row), a), a)");
  private static final Kernel SET_DIFFERENCE =
      Kernel.of(
          "store: Tensor, row: int, a: Tensor, b: Tensor",
          "torch.sub(a, b, out=torch.view_as(torch.select(store, 0, row), a))");
  private static final Kernel TIMES =
      Kernel.of(
          "store: Tensor, rows: int, v: Tensor",
          "annotate(List[float], torch.to(torch.mv(torch.slice(store, 0, 0, rows), torch.reshape(v, [-1])), 7).tolist())");
  private static final Kernel ADD_ROWS =
      Kernel.of(
          "store: Tensor, weights: List[float], base: Tensor, factor: float",
          """
      w = torch.to(torch.tensor(weights, dtype=7), base)
      torch.view_as(torch.addmv(torch.reshape(base, [-1]), torch.t(torch.slice(store, 0, 0, torch.len(weights))), w, beta=factor), base)
      """);

  private final Tensor matrix;

  MatrixRows(Tensor like, int capacity) {
    matrix = Tensor.of(NativeArrays.rowsFor(like.array(), capacity));
  }

  @Override
  public List<Tensor> tensors() {
    return List.of(matrix);
  }

  @Override
  public void set(int row, Tensor vector) {
    SET.run(matrix.array(), row, vector.array());
  }

  @Override
  public void setDifference(int row, Tensor a, Tensor b) {
    SET_DIFFERENCE.run(matrix.array(), row, a.array(), b.array());
  }

  @Override
  public Tensor row(int row, Tensor like) {
    return matrix.get(row).reshape(like.shape());
  }

  @Override
  public double[] times(int rows, Tensor vector) {
    return TIMES.numbers(matrix.array(), rows, vector.array());
  }

  @Override
  public Tensor addRows(Tensor base, double factor, double[] weights) {
    return Tensor.of(
        ADD_ROWS.array(
            Workspace.managerFor(base.array()), matrix.array(), weights, base.array(), factor));
  }
}
