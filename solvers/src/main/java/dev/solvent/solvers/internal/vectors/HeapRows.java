package dev.solvent.solvers.internal.vectors;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.SmallArrays;
import java.util.Arrays;
import java.util.List;

/** Short vectors as Java's own arrays. */
final class HeapRows implements RowStore {
  private final double[][] rows;

  HeapRows(int capacity) {
    rows = new double[capacity][];
  }

  @Override
  public List<Tensor> tensors() {
    return List.of();
  }

  @Override
  public void set(int row, Tensor vector) {
    rows[row] = vector.toDoubles();
  }

  @Override
  public void setDifference(int row, Tensor a, Tensor b) {
    set(row, a);
    SmallArrays.addTo(rows[row], b.toDoubles(), -1);
  }

  @Override
  public Tensor row(int row, Tensor like) {
    return like.constant(rows[row], like.shape().getShape());
  }

  @Override
  public double[] times(int count, Tensor vector) {
    double[] entries = vector.toDoubles();
    double[] products = new double[count];
    Arrays.setAll(products, i -> SmallArrays.dot(rows[i], entries));
    return products;
  }

  @Override
  public Tensor addRows(Tensor base, double factor, double[] weights) {
    double[] sum = new double[(int) base.size()];
    SmallArrays.addTo(sum, base.toDoubles(), factor);
    for (int i = 0; i < weights.length; i++) {
      SmallArrays.addTo(sum, rows[i], weights[i]);
    }
    return base.constant(sum, base.shape().getShape());
  }
}
