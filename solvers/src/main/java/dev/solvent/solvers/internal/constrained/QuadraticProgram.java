package dev.solvent.solvers.internal.constrained;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.ojalgo.matrix.store.MatrixStore;
import org.ojalgo.matrix.store.R064Store;
import org.ojalgo.optimisation.Optimisation;
import org.ojalgo.optimisation.convex.ConvexSolver;

/** Minimise ‖d‖² / 2 + gᵀd where k + Jd is 0, or at most 0, row by row. All is in float64. */
record QuadraticProgram(
    Tensor gradient, Tensor jacobian, Tensor k, Tensor isInequality, Meter meter) {
  static {
    // Or ojAlgo prints a notice about this machine's hardware to standard output.
    System.getProperties().putIfAbsent("shut.up.ojAlgo", "true");
  }

  record Solution(Tensor step, Tensor multipliers) {}

  QuadraticProgram withConstraintsAt(Tensor values) {
    return new QuadraticProgram(gradient, jacobian, values, isInequality, meter);
  }

  /** Returns null if no step meets the constraints. */
  @Nullable Solution solve() {
    if (k.size() == 0) {
      return new Solution(gradient.neg(), k);
    }
    // ojAlgo's tolerances are absolute, so rows and variables are scaled to size 1.
    Tensor norms = jacobian.norm(1);
    Tensor rowScale = norms.maximum(1e-10 * Vectors.largest(norms)).add(norms.max().eq(0));
    Tensor rows = jacobian.div(rowScale.expandDims(1));
    Tensor gaps = k.div(rowScale);
    double unit =
        Math.max(
            Vectors.length(gradient),
            Vectors.largest(Tensor.where(isInequality, gaps.relu(), gaps)));
    if (unit == 0) {
      return new Solution(gradient, k.zerosLike());
    }
    double[] kinds = isInequality.toDoubles();
    int[] equalities = IntStream.range(0, kinds.length).filter(i -> kinds[i] == 0).toArray();
    int[] inequalities = IntStream.range(0, kinds.length).filter(i -> kinds[i] != 0).toArray();
    ConvexSolver.Builder builder =
        ConvexSolver.newBuilder()
            .objective(store(gradient.eye(gradient.size())), store(gradient.div(-unit)));
    Tensor limits = gaps.div(-unit).minimum(1e6);
    if (equalities.length > 0) {
      builder.equalities(store(rows.gather(0, equalities)), store(limits.gather(0, equalities)));
    }
    if (inequalities.length > 0) {
      builder.inequalities(
          store(rows.gather(0, inequalities)), store(limits.gather(0, inequalities)));
    }
    Optimisation.Options options = new Optimisation.Options();
    options.iterations_abort = 50 * (kinds.length + (int) gradient.size());
    options.sparse = false;
    Optimisation.Result result = builder.build(options).solve();
    // ojAlgo may give up on dependent rows. The search for active ones then starts afresh.
    Tensor active = isInequality.eq(0);
    if (result.getState().isFeasible()) {
      Tensor step = gradient.constant(result.toRawCopy1D(), gradient.size()).mul(unit);
      active = active.maximum(gaps.add(rows.matMul(step)).gt(-1e-8 * unit));
    }
    Solution polished = onActiveRows(rows, gaps, active, unit);
    return polished == null
        ? null
        : new Solution(polished.step(), polished.multipliers().div(rowScale));
  }

  /**
   * Solves again with the active rows as equalities, which gives the last digits and multipliers
   * even for dependent rows. A row is then released if it pulls, or added if it is broken.
   */
  private @Nullable Solution onActiveRows(Tensor rows, Tensor gaps, Tensor guess, double unit) {
    double[] active = guess.toDoubles();
    for (int round = 0; round <= active.length; round++) {
      meter.check();
      Tensor mask = gaps.constant(active, active.length);
      Tensor chosen = rows.mul(mask.expandDims(1));
      LinearAlgebra.Svd svd = LinearAlgebra.svd(chosen);
      Tensor inverse = svd.values().gt(1e-9).div(svd.values().maximum(1e-9));
      Tensor coordinates =
          gaps.mul(mask)
              .matMul(svd.u())
              .mul(inverse)
              .sub(gradient.matMul(svd.v()).mul(inverse.sign()));
      Tensor multipliers = svd.u().matMul(coordinates.mul(inverse)).mul(mask);
      Tensor step = gradient.add(svd.v().matMul(coordinates)).neg();
      Tensor after = gaps.add(rows.matMul(step));
      double[] faults = Tensor.where(mask, multipliers.neg().mul(isInequality), after).toDoubles();
      int worst =
          IntStream.range(0, faults.length)
              .boxed()
              .max(Comparator.comparingDouble(i -> faults[i]))
              .orElseThrow();
      double size = Math.max(unit, Vectors.length(step));
      if (faults[worst] <= 1e-12 * size) {
        return Vectors.largest(after.mul(mask)) <= 1e-6 * size
            ? new Solution(step, Tensor.where(isInequality, multipliers.relu(), multipliers))
            : null;
      }
      active[worst] = 1 - active[worst];
    }
    return null;
  }

  private static MatrixStore<Double> store(Tensor tensor) {
    long columns = tensor.rank() == 1 ? 1 : tensor.size(1);
    R064Store store = R064Store.FACTORY.make(tensor.size(0), columns);
    double[] values = tensor.toDoubles();
    for (int i = 0; i < values.length; i++) {
      store.set(i / columns, i % columns, values[i]);
    }
    return store;
  }
}
