package dev.solvent.solvers.internal.squares;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Linearization;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.factor.Cholesky;
import dev.solvent.solvers.internal.factor.Elimination;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.Preconditioner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The inverse of 2JᵀWJ + λD in the tangent coordinates, for the Jacobian J of the residuals, the
 * weights W of their loss and the diagonal D.
 */
record GaussNewton(
    Manifold manifold,
    List<Term> terms,
    Copies copies,
    BlockPattern pattern,
    Elimination elimination,
    Meter meter,
    Diagonal diagonal)
    implements Preconditioner {
  /**
   * D. An entry falls only slowly from point to point, so that an unknown cannot leap where the
   * residuals have stopped feeling it.
   */
  static final class Diagonal {
    private static final double KEPT = 0.8;

    private double[] last = {};

    double[] next(int size, IntToDoubleFunction present) {
      double[] before = last.length == size ? last : new double[size];
      last = new double[size];
      Arrays.setAll(
          last,
          i ->
              Math.max(
                  present.applyAsDouble(i), Double.isFinite(before[i]) ? KEPT * before[i] : 0));
      return last;
    }
  }

  /** Enough for a matrix that is singular along a symmetry, such as a common rotation. */
  private static final double LEAST_DAMPING = 2e-13;

  /**
   * Returns null if a factorisation takes more than so many operations for each entry of the
   * matrix.
   */
  static @Nullable GaussNewton of(
      Manifold manifold, List<Term> terms, Copies copies, double mostFlopsPerEntry, Meter meter) {
    BlockPattern pattern =
        new BlockPattern(copies, terms.stream().map(term -> touched(term, copies)).toList());
    Elimination elimination =
        Elimination.of(
            pattern.matrix(), mostFlopsPerEntry * (1.0 + pattern.matrix().columns().length));
    return elimination == null
        ? null
        : new GaussNewton(manifold, terms, copies, pattern, elimination, meter, new Diagonal());
  }

  @Override
  public boolean isGaussNewton() {
    return true;
  }

  @Override
  public DoubleFunction<UnaryOperator<Tensor>> at(Tensor x) {
    TangentBases bases = new TangentBases(manifold, copies, x);
    double[] values = new double[pattern.matrix().columns().length];
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(x.array()));
        Linearization<NDArray> lift =
            Autodiff.linearize(z -> Flattening.join(manifold.lift(z)), x.array())) {
      List<Tensor> parts = manifold.lift(x);
      List<Shape> shapes = parts.stream().map(Tensor::shape).toList();
      List<List<Tensor>> moves =
          bases.directions().stream()
              .map(
                  direction ->
                      Flattening.split(Workspace.adopt(lift.jvp(direction.array()), x), shapes))
              .toList();
      for (Term term : terms) {
        pattern.add(touched(term, copies), squares(term, parts, moves), values);
      }
    }
    double[] scales = diagonal.next(copies.unknowns(), i -> values[pattern.position(i, i)]);
    return damping -> {
      Cholesky factor = factor(values, scales, damping);
      return factor == null ? UnaryOperator.identity() : v -> bases.through(factor::solve, v);
    };
  }

  /** 2JᵀWJ for each residual. A column of J is a derivative along one direction of one argument. */
  private double[] squares(Term term, List<Tensor> parts, List<List<Tensor>> moves) {
    List<Tensor> arguments = term.arguments(parts);
    List<Tensor> still = arguments.stream().map(Tensor::zerosLike).toList();
    List<BlockPattern.Argument> touched = touched(term, copies);
    try (Linearization<List<Tensor>> residuals = Autodiff.linearize(term::rows, arguments)) {
      List<Tensor> slopes = new ArrayList<>();
      for (int k = 0; k < touched.size(); k++) {
        for (List<Tensor> move : moves.subList(0, touched.get(k).stack().dimension())) {
          meter.check();
          List<Tensor> along = new ArrayList<>(term.isDense() ? move : still);
          if (!term.isDense()) {
            Term.Touch touch = term.touches().get(k);
            along.set(k, move.get(touch.part()).gather(0, touch.copies()));
          }
          slopes.add(Workspace.adopt(residuals.jvp(along), parts.get(0)));
        }
      }
      if (slopes.isEmpty()) {
        return new double[0];
      }
      Tensor weights = term.weights(Workspace.adopt(residuals.output(), parts.get(0)));
      Tensor transposed =
          Tensor.stack(1, slopes)
              .mul(weights.mul(2).sqrt().reshape(-1, 1, 1))
              .toType(DataType.FLOAT64);
      if (term.isDense()) {
        transposed = transposed.transpose(1, 0, 2).reshape(1, slopes.size(), -1);
      }
      return transposed.matMul(transposed.matrixTranspose()).toDoubles();
    }
  }

  /**
   * Damps further until rounding no longer makes the matrix indefinite; null if it is not finite.
   */
  private @Nullable Cholesky factor(double[] values, double[] scales, double wanted) {
    double damping = wanted;
    do {
      double[] damped = values.clone();
      for (int i = 0; i < copies.unknowns(); i++) {
        int at = pattern.position(i, i);
        // An unknown that no residual feels has no gradient either.
        damped[at] = values[at] + Math.max(LEAST_DAMPING * values[at], damping * scales[i]);
        damped[at] = damped[at] == 0 ? 1 : damped[at];
      }
      Cholesky factor = elimination.factor(damped);
      if (factor != null) {
        return factor;
      }
      damping = 100 * Math.max(LEAST_DAMPING, damping);
    } while (damping < 100);
    return null;
  }

  private static List<BlockPattern.Argument> touched(Term term, Copies copies) {
    return term.isDense()
        ? List.of(new BlockPattern.Argument(copies.stacks().get(0), new int[1]))
        : term.touches().stream()
            .map(
                touch ->
                    new BlockPattern.Argument(copies.ofPart().get(touch.part()), touch.copies()))
            .toList();
  }
}
