package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** The largest eigenvalues of a symmetric operator, by the Lanczos method with thick restarts. */
public final class Lanczos {
  private static final int LEAST_BASIS = 24;

  // Takes the basis out of a product. Exactly, only the rows from "coupled" on are in it, so they
  // go first. The whole basis follows, and again if that took most of what was left.
  private static final Kernel EXTEND =
      Kernel.of(
          "basis: Tensor, product: Tensor, size: int, coupled: int",
          """
      known = torch.slice(basis, 0, 0, size)
      near = torch.slice(basis, 0, coupled, size)
      w = torch.copy_(torch.select(basis, 0, size), torch.reshape(product, [-1]))
      first = torch.mv(near, w)
      length = float(torch.linalg_vector_norm(torch.addmv_(w, torch.t(near), first, alpha=-1.0)))
      parts = torch.constant_pad_nd(first, [coupled, 0])
      again = True
      for _ in range(3):
        if again:
          more = torch.mv(known, w)
          parts = torch.add(parts, more)
          left = float(torch.linalg_vector_norm(torch.addmv_(w, torch.t(known), more, alpha=-1.0)))
          again = torch.lt(left, torch.mul(length, 0.7))
          length = left
      _0 = torch.div_(w, length)
      torch.add(annotate(List[float], torch.to(parts, 7).tolist()), [length])
      """);

  /**
   * An approximate eigenvalue and unit eigenvector. A true eigenvalue lies within {@code residual}
   * of {@code value}; {@code scale} is the largest magnitude seen, a lower bound on the norm.
   */
  public record Estimate(
      double value, NDArray vector, double residual, double scale, boolean converged) {}

  private final UnaryOperator<Tensor> operator;
  private final Shape shape;
  private final Tensor basis;
  private final int wanted;
  private final int capacity;
  private final double[][] projected;

  /** How many vectors have been multiplied. The one in the row after them is next. */
  private int size;

  private int coupled;
  private int taken;
  private int draws;
  private double coupling;
  private double scale;
  private double[] values = {};
  private double[] vectors = {};

  /** Prepares, in the current workspace, to find some eigenvalues. */
  public Lanczos(UnaryOperator<Tensor> operator, Tensor start, int wanted) {
    this.operator = operator;
    this.wanted = wanted;
    shape = start.shape();
    capacity = (int) Math.min(basisFor(wanted), start.size());
    projected = new double[capacity][capacity];
    basis = Tensor.of(NativeArrays.rowsFor(start.array(), capacity + 1));
    NativeArrays.assign(basis.get(0).array(), start.div(start.norm()).reshape(-1).array());
  }

  /** How many vectors are kept in the search for some eigenvalues. */
  public static long basisFor(int wanted) {
    return Math.max(LEAST_BASIS, 2L * wanted + 12);
  }

  /**
   * Finds the largest eigenvalue, until the residual is under {@code tolerance} times the scale.
   * The operator's results are freed here; the vector joins the manager of {@code start}.
   */
  public static Estimate largest(
      UnaryOperator<Tensor> operator, NDArray start, double tolerance, int maxProducts) {
    try (Workspace lasting = Workspace.temporary(start.getManager())) {
      Lanczos run = new Lanczos(operator, Tensor.of(start), 1);
      for (int products = run.advance(); ; products += run.advance()) {
        boolean converged = run.residual(0) <= tolerance * run.scale;
        if (converged || products >= maxProducts) {
          NDArray vector =
              NativeArrays.copy(
                  run.vectors(1).reshape(start.getShape()).array(), start.getManager());
          return new Estimate(run.value(0), vector, run.residual(0), run.scale, converged);
        }
      }
    }
  }

  /** Takes a product, or in a long run a few, and renews the estimates. Returns how many. */
  public int advance() {
    try (Workspace step = Workspace.temporary(basis.array().getManager())) {
      if (size == capacity) {
        restart(Math.min(wanted + (capacity - wanted) / 3, capacity - 1));
      }
      int products = Math.min(Math.max(1 + taken / 16, wanted - size), capacity - size);
      for (int i = 0; i < products; i++) {
        multiply();
        step.keepOnly();
      }
      taken += products;
      double[] entries = new double[size * size];
      Arrays.setAll(entries, i -> projected[i / size][i % size]);
      LinearAlgebra.Eigen ritz =
          LinearAlgebra.eigh(
              basis.constant(0).toType(DataType.FLOAT64).constant(entries, size, size));
      values = ritz.values().toDoubles();
      vectors = ritz.vectors().toDoubles();
      scale = Math.max(scale, Math.max(-values[0], values[size - 1]));
      return products;
    }
  }

  /**
   * Keeps the wanted vectors, which must have converged, and searches on from a new random one. One
   * start reaches only one eigenvector of a repeated eigenvalue.
   */
  public void startAnew() {
    try (Workspace step = Workspace.temporary(basis.array().getManager())) {
      restart(wanted);
      taken = 0;
      draw();
    }
  }

  /** Whether the basis spans everything, so that the estimates are exact. */
  public boolean isComplete() {
    return size == shape.size();
  }

  /** The largest magnitude seen, a lower bound on the operator's norm. */
  public double scale() {
    return scale;
  }

  /** The estimate of an eigenvalue, counted from the largest. */
  public double value(int index) {
    return values[size - 1 - index];
  }

  /** A true eigenvalue lies within this of the estimate. */
  public double residual(int index) {
    return coupling * Math.abs(vectors[size * size - 1 - index]);
  }

  /** The estimates of the first eigenvectors, as rows, in the current workspace. */
  public Tensor vectors(int count) {
    double[] weights = new double[count * size];
    Arrays.setAll(weights, i -> vectors[i % size * size + size - 1 - i / size]);
    return basis.constant(weights, count, size).matMul(basis.slice(0, 0, size));
  }

  private void multiply() {
    Tensor product = operator.apply(basis.get(size).reshape(shape));
    double[] parts = EXTEND.numbers(basis.array(), product.array(), size + 1, coupled);
    coupling = parts[size + 1];
    if (!Double.isFinite(coupling)) {
      throw new ArithmeticException("The Hessian-vector product is not finite at this point");
    }
    double length = coupling;
    for (int i = 0; i <= size; i++) {
      projected[i][size] = parts[i];
      projected[size][i] = parts[i];
      length = Math.max(length, Math.abs(parts[i]));
    }
    coupled = size++;
    if (isComplete() || coupling <= 8 * NativeArrays.epsilon(basis.dataType()) * length) {
      // The basis is closed under the operator, and what is left is rounding.
      coupling = 0;
      draw();
    }
  }

  private void draw() {
    if (!isComplete()) {
      NDManager manager = Workspace.managerFor(basis.array());
      NDArray random =
          NativeArrays.gaussian(manager, basis.dataType(), shape, Long.MIN_VALUE / 3 + draws++);
      EXTEND.numbers(basis.array(), random, size, 0);
    }
  }

  private void restart(int kept) {
    NativeArrays.assign(basis.slice(0, 0, kept).array(), vectors(kept).array());
    NativeArrays.assign(basis.get(kept).array(), basis.get(size).array());
    for (int i = 0; i < kept; i++) {
      Arrays.fill(projected[i], 0);
      projected[i][i] = value(i);
    }
    size = kept;
    coupled = 0;
  }
}
