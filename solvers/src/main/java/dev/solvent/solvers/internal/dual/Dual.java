package dev.solvent.solvers.internal.dual;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.solvers.internal.factor.Cholesky;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The dual matrix S = Q - Λ at a point. Let E be the identity with zeros for the free rows, and λ
 * the smallest eigenvalue of Sv = λEv. Then no X of any rank has a value below tr Λ + λ tr E.
 */
public final class Dual {
  /** How far above the bound a certified value may be, as a share of itself. */
  private static final double GAP = 1e-6;

  /** The Lanczos steps of a quick look, and of a full search. */
  private static final int GLANCE = 20;

  private static final int MOST_PRODUCTS = 3000;

  /**
   * The most factorisations that narrow λ down, and the share by which each stays clear of its
   * estimate.
   */
  private static final int MOST_TRIALS = 20;

  private static final double MARGIN = 1e-4;

  /** A shift that makes a matrix of zeros definite. */
  private static final double TINY = Math.sqrt(Double.MIN_NORMAL);

  /** About what the Lanczos steps cost that a factorisation would spare. */
  private static final double FLOPS_PER_ENTRY = 2000;

  /**
   * What is known of λ.
   *
   * @param value an estimate from above
   * @param least a bound from below
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Lowest(double value, double least, double[] vector) {}

  private final BlockForm form;
  private final NDManager manager;
  private final SymmetricRows matrix;
  private final SymmetricRows e;
  private final double value;
  private final double trace;
  private final double rounding;
  private final double unrest;
  private final @Nullable Elimination elimination;

  /** Takes the plan of {@link #plan}. */
  public Dual(BlockForm form, @Nullable Elimination elimination, double[] x, NDManager manager) {
    this.form = form;
    this.elimination = elimination;
    this.manager = manager;
    int size = form.blockSize();
    double[] qx = form.q().times(x);
    double[] blocks = form.multipliers(x, qx);
    matrix = form.q().plus(SymmetricRows.blockDiagonal(form.free(), size, blocks), -1);
    e = SymmetricRows.identity(matrix.order(), form.free());
    value = SmallArrays.dot(x, qx);
    trace =
        IntStream.range(0, form.constrained())
            .mapToDouble(row -> blocks[row * size + row % size])
            .sum();
    double[] sizes = Arrays.stream(x).map(Math::abs).toArray();
    rounding = 4 * Math.ulp(1.0) * SmallArrays.dot(sizes, form.q().magnitudes().times(sizes));
    double[] sx = matrix.times(x);
    unrest = Math.sqrt(SmallArrays.dot(sx, sx) / form.constrained());
  }

  /** How to factor a form's dual matrices, or null if Lanczos steps will be cheaper. */
  public static @Nullable Elimination plan(BlockForm form) {
    int size = form.blockSize();
    SymmetricRows pattern =
        form.q()
            .plus(
                SymmetricRows.blockDiagonal(
                    form.free(), size, new double[form.constrained() * size]),
                0)
            .plus(SymmetricRows.identity(form.q().order(), 0), 0);
    return form.free() > 0
        ? Elimination.required(pattern)
        : Elimination.of(pattern, FLOPS_PER_ENTRY * pattern.columns().length);
  }

  /** The objective at the point. */
  public double value() {
    return value;
  }

  /** The bound on the value of any X. */
  public double bound(Lowest lowest) {
    return Math.min(value, trace - rounding + form.constrained() * Math.min(0, lowest.least()));
  }

  /**
   * Whether the point's value is as good as at the bound. Rounding excuses a gap only while it is
   * slight beside every row of Q, or a few large entries would hide all that the others say.
   */
  public boolean certifies(Lowest lowest) {
    double lightest = Arrays.stream(rowSums(form.q())).filter(sum -> sum > 0).min().orElse(1);
    return value - bound(lowest) <= GAP * Math.abs(value) + Math.min(8 * rounding, GAP * lightest);
  }

  /**
   * Whether λ is too negative to be explained by the gradient that is left, so that a column is
   * missing.
   */
  public boolean lacksRank(Lowest lowest) {
    return lowest.value() < -Math.max(slack(), 3 * unrest);
  }

  /** A cheap estimate. There must be no free rows. */
  public Lowest glance() {
    return direct(GLANCE);
  }

  /**
   * Finds λ. That S + ηE can be factored proves λ > -η, and its inverse suggests a smaller η to
   * try. Without factors, the lower bound rests on Lanczos's random start having met the
   * eigenvector.
   */
  public Lowest lowest() {
    if (elimination == null || (rounding == 0 && form.free() == 0)) {
      return direct(MOST_PRODUCTS);
    }
    Shifted proven = shifted(elimination, form.free() > 0 ? 0 : glance().value());
    Lowest found = byInverse(proven);
    double refuted = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
      double hoped =
          Math.max(0, -found.least()) * (1 + MARGIN)
              + Math.max(rounding / form.constrained(), TINY);
      double shift = hoped > refuted ? hoped : Math.sqrt(refuted * proven.shift());
      if (proven.shift() <= (1 + 10 * MARGIN) * shift || (trial > 1 && proven.shift() <= slack())) {
        break;
      }
      Cholesky factor = factor(elimination, shift);
      if (factor == null) {
        refuted = shift;
      } else {
        proven = new Shifted(shift, factor);
        found = shift == hoped ? found : byInverse(proven);
      }
    }
    return new Lowest(found.value(), -proven.shift(), found.vector());
  }

  /** The lower end of this estimate is a guess. */
  private Lowest byInverse(Shifted shifted) {
    Cholesky factor = shifted.factor();
    Lanczos.Estimate top =
        largest(v -> factor.forward(e.times(factor.backward(v))), 1e-8, 3 * GLANCE);
    try (NDArray vector = top.vector()) {
      // The eigenvector has length 1 in E.
      double[] v = factor.backward(NativeArrays.toDoubles(vector));
      Arrays.setAll(v, i -> v[i] / Math.sqrt(top.value()));
      return new Lowest(
          1 / top.value() - shifted.shift(),
          1 / (top.value() + top.residual()) - shifted.shift(),
          v);
    }
  }

  /** A random start has this little of any one eigenvector, with a margin. */
  private double roughest() {
    return 1e-3 / Math.sqrt(matrix.order());
  }

  private @Nullable Cholesky factor(Elimination plan, double shift) {
    return plan.factor(matrix.plus(e, shift).values());
  }

  private static double[] rowSums(SymmetricRows rows) {
    double[] ones = new double[rows.order()];
    Arrays.fill(ones, 1);
    return rows.magnitudes().times(ones);
  }

  /**
   * S + ηE, which is nearly half the Hessian, as a factor; null unless solves with it are cheap.
   */
  public @Nullable Cholesky preconditioner() {
    return elimination == null
            || (form.hasUnitRows() && elimination.entries() > 5.0 * matrix.columns().length)
        ? null
        : shifted(elimination, -unrest).factor();
  }

  private record Shifted(double shift, Cholesky factor) {}

  /** The eigenvalue below zero that a certified point may have. */
  private double slack() {
    return Math.max((GAP / 2 * Math.abs(value) + 4 * rounding) / form.constrained(), TINY);
  }

  private Shifted shifted(Elimination plan, double estimate) {
    for (double shift = estimate < -slack() ? -4 * estimate : slack();
        Double.isFinite(shift);
        shift = 10 * Math.max(shift, unrest)) {
      Cholesky factor = factor(plan, shift);
      if (factor != null) {
        return new Shifted(shift, factor);
      }
    }
    throw new IllegalArgumentException("The matrix must be positive definite on the free rows");
  }

  /**
   * Any diagonal matrix with E's trace, and one number for each block, may stand in for E. One that
   * follows the sizes of the rows narrows the spectrum, where some vertices have many edges.
   */
  private Lowest direct(int mostProducts) {
    double[] sums = rowSums(matrix);
    int size = form.blockSize();
    double[] widths = new double[sums.length];
    Arrays.setAll(
        widths,
        row -> Arrays.stream(sums, row - row % size, row - row % size + size).max().orElseThrow());
    double norm = Arrays.stream(widths).average().orElseThrow();
    if (norm == 0) {
      return new Lowest(0, 0, sums);
    }
    double[] scales =
        Arrays.stream(widths).map(width -> width > 0 ? Math.sqrt(norm / width) : 0).toArray();
    Filter filter = new Filter(matrix.between(scales), norm);
    double wanted = Math.max(slack(), unrest) / 8 / norm * Filter.DEGREE * Filter.DEGREE;
    Lanczos.Estimate top = largest(filter::times, Math.min(wanted, roughest()), mostProducts);
    try (NDArray vector = top.vector()) {
      double least = top.converged() ? filter.eigenvalue(top.value() + top.residual()) : -norm;
      double[] v = NativeArrays.toDoubles(vector);
      Arrays.setAll(v, row -> v[row] * scales[row]);
      return new Lowest(filter.eigenvalue(top.value()), least, v);
    }
  }

  private Lanczos.Estimate largest(
      UnaryOperator<double[]> operator, double tolerance, int mostProducts) {
    try (NDArray start =
        NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(matrix.order()), 0)) {
      return Lanczos.largest(v -> Cholesky.applied(operator, v), start, tolerance, mostProducts);
    }
  }
}
