package dev.solvent.solvers.internal.squares;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.internal.Factored;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The objective of a least-squares problem, and the way to its Gauss-Newton matrix. */
public record SumOfSquares(Manifold manifold, List<Term> terms)
    implements Function<List<Tensor>, Tensor> {
  /** The tape gives a Jacobian column by column, so the unknowns that move together must be few. */
  private static final int MOST_ENTRIES_OF_A_COPY = 1000;

  /** Up to this many, a Jacobian costs less than the gradients that it saves. */
  private static final int FEW_ENTRIES = 100;

  /** About the cost of the gradients that L-BFGS would take in place of one factorisation. */
  private static final double AFFORDABLE_FLOPS_PER_ENTRY = 5000;

  @Override
  public Tensor apply(List<Tensor> parts) {
    return terms.stream().map(term -> term.value(parts)).reduce(Tensor::add).orElseThrow();
  }

  /** The Gauss-Newton matrix, unless first-order steps are likely to be quicker. */
  public @Nullable Preconditioner ifAffordable(NDManager manager, Meter meter) {
    return gaussNewton(manager, meter, FEW_ENTRIES, AFFORDABLE_FLOPS_PER_ENTRY);
  }

  /** The Gauss-Newton matrix, whatever it costs. */
  public Preconditioner required(NDManager manager, Meter meter) {
    Preconditioner matrix =
        gaussNewton(manager, meter, MOST_ENTRIES_OF_A_COPY, Double.POSITIVE_INFINITY);
    if (matrix == null) {
      throw new IllegalArgumentException(
          "The Gauss-Newton matrix is too large. Levenberg-Marquardt needs a factor that fits in Java's heap, and at most "
              + MOST_ENTRIES_OF_A_COPY
              + " unknowns in a copy, or in all if any residuals are not Residuals.touching. The default solver has no such limit.");
    }
    return matrix;
  }

  private @Nullable Preconditioner gaussNewton(
      NDManager manager, Meter meter, int mostEntries, double mostFlopsPerEntry) {
    boolean dense = terms.stream().anyMatch(Term::isDense);
    long largest =
        dense
            ? manifold.shape().size()
            : Factored.of(manifold).stream()
                .map(Manifold::shape)
                .mapToLong(shape -> shape.dimension() == 0 ? 1 : shape.size() / shape.get(0))
                .max()
                .orElseThrow();
    if (largest > mostEntries) {
      return null;
    }
    try (Workspace scratch = Workspace.temporary(manager)) {
      Tensor x = Tensor.of(manifold.randomPoint(scratch.manager(), DataType.FLOAT64, 0));
      // This refuses copies that are out of range.
      terms.forEach(term -> term.arguments(manifold.lift(x)));
      List<Term> alike = terms.stream().map(term -> dense ? term.asDense() : term).toList();
      return GaussNewton.of(
          manifold, alike, Copies.at(manifold, x, dense), mostFlopsPerEntry, meter);
    }
  }
}
