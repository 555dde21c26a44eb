package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/** Extreme eigenvalues of a symmetric operator, by the Lanczos method with thick restarts. */
public final class Lanczos {
  private static final int BASIS = 24;
  private static final int KEPT = 8;

  /**
   * An approximate eigenvalue and unit eigenvector. A true eigenvalue lies within {@code residual}
   * of {@code value}; {@code scale} is the largest magnitude seen, a lower bound on the norm.
   */
  public record Estimate(
      double value, NDArray vector, double residual, double scale, boolean converged) {}

  private final NDManager manager;
  private final List<Tensor> basis = new ArrayList<>();
  private final double[][] projected = new double[BASIS][BASIS];
  private double scale;

  private Lanczos(NDManager manager) {
    this.manager = manager;
  }

  /**
   * Finds the largest eigenvalue, until the residual is under {@code tolerance} times the scale.
   * The operator's results are freed here; the vector joins the manager of {@code start}.
   */
  public static Estimate largest(
      UnaryOperator<Tensor> operator, NDArray start, double tolerance, int maxProducts) {
    try (Workspace lasting = Workspace.temporary(start.getManager())) {
      Lanczos run = new Lanczos(lasting.manager());
      Tensor first = Tensor.of(start);
      run.basis.add(first.div(first.norm()));
      for (int products = 1; ; products++) {
        try (Workspace step = Workspace.temporary(lasting.manager())) {
          Tensor next = run.orthogonalize(operator.apply(run.basis.get(run.basis.size() - 1)));
          double length = next.norm().toDouble();
          if (!Double.isFinite(length)) {
            throw new ArithmeticException("The Hessian-vector product is not finite at this point");
          }
          int size = run.basis.size();
          LinearAlgebra.Eigen ritz = LinearAlgebra.eigh(run.projection(size));
          double[] values = ritz.values().toDoubles();
          double[] vectors = ritz.vectors().toDoubles();
          run.scale = Math.max(run.scale, Math.max(-values[0], values[size - 1]));
          double residual = length * Math.abs(vectors[size * size - 1]);
          boolean converged = residual <= tolerance * run.scale;
          if (converged || products >= maxProducts) {
            NDArray vector =
                NativeArrays.copy(run.combine(vectors, size - 1).array(), start.getManager());
            return new Estimate(values[size - 1], vector, residual, run.scale, converged);
          }
          if (size == BASIS) {
            run.restart(values, vectors);
          }
          run.basis.add(run.keep(next.div(length)));
        }
      }
    }
  }

  /** Removes the basis from a product, twice over, and notes the coefficients. */
  private Tensor orthogonalize(Tensor product) {
    int last = basis.size() - 1;
    Tensor rest = keep(product);
    for (int pass = 0; pass < 2; pass++) {
      for (int i = last; i >= 0; i--) {
        double coefficient = basis.get(i).dot(rest).toDouble();
        projected[i][last] = coefficient + (pass == 0 ? 0 : projected[i][last]);
        projected[last][i] = projected[i][last];
        try (NDArray previous = rest.array()) {
          rest = rest.addScaled(basis.get(i), -coefficient);
        }
      }
    }
    return rest;
  }

  private Tensor projection(int size) {
    double[] values = new double[size * size];
    Arrays.setAll(values, i -> projected[i / size][i % size]);
    return basis.get(0).constant(0).toType(DataType.FLOAT64).constant(values, size, size);
  }

  private Tensor combine(double[] vectors, int column) {
    int size = basis.size();
    Tensor sum = basis.get(0).mul(vectors[column]);
    for (int i = 1; i < size; i++) {
      try (NDArray previous = sum.array()) {
        sum = sum.addScaled(basis.get(i), vectors[i * size + column]);
      }
    }
    return sum;
  }

  private void restart(double[] values, double[] vectors) {
    List<Tensor> best = new ArrayList<>();
    for (int i = 0; i < KEPT; i++) {
      best.add(keep(combine(vectors, BASIS - 1 - i)));
      Arrays.fill(projected[i], 0);
      projected[i][i] = values[BASIS - 1 - i];
    }
    basis.forEach(vector -> vector.array().close());
    basis.clear();
    basis.addAll(best);
  }

  private Tensor keep(Tensor vector) {
    return Tensor.of(NativeArrays.copy(vector.array(), manager));
  }
}
