package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.UserObjective;
import dev.solvent.solvers.internal.squares.Term;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Residuals for {@link Problem#leastSquares}. They are the rows of a function's result, along its
 * first axis, and each adds its squared length to the objective. Instances are immutable.
 */
public final class Residuals {
  private final Term term;

  private Residuals(Term term) {
    this.term = term;
  }

  /** Residuals that may each depend on all of the point. */
  public static Residuals of(UnaryOperator<Tensor> function) {
    return jointly(parts -> function.apply(UserObjective.onlyPart(parts)));
  }

  /** Residuals that may each depend on all the parts of a point of a product. */
  public static Residuals jointly(Function<List<Tensor>, Tensor> function) {
    return new Residuals(new Term(function, List.of(), null));
  }

  /**
   * Residuals that each touch a few copies of a power, or a few rows of a matrix with free or unit
   * rows. Argument k of the function is {@code x.gather(0, copies[k])}, and row e of its result
   * must depend only on row e of each argument. For the edges of a graph, give their two ends.
   */
  public static Residuals touching(Function<List<Tensor>, Tensor> function, int[]... copies) {
    if (copies.length == 0
        || Stream.of(copies)
            .anyMatch(each -> each.length == 0 || each.length != copies[0].length)) {
      throw new IllegalArgumentException(
          "touching needs one or more arrays of copies, with an entry for each residual. Their lengths are "
              + Stream.of(copies).map(each -> each.length).toList());
    }
    if (Stream.of(copies).flatMapToInt(IntStream::of).anyMatch(copy -> copy < 0)) {
      throw new IllegalArgumentException("Copies are counted from 0, and cannot be negative");
    }
    return new Residuals(
        new Term(
            function,
            Stream.of(copies).map(each -> new Term.Touch(0, each.clone())).toList(),
            null));
  }

  /**
   * On a product of powers, says which part of the point each array of {@link #touching} counts in.
   * Without this they all count in part 0.
   */
  public Residuals inParts(int... parts) {
    List<Term.Touch> touches = term.touches();
    if (parts.length != touches.size()) {
      throw new IllegalArgumentException(
          "There are " + parts.length + " parts for " + touches.size() + " arrays of copies");
    }
    return new Residuals(
        new Term(
            term.function(),
            IntStream.range(0, parts.length)
                .mapToObj(k -> new Term.Touch(parts[k], touches.get(k).copies()))
                .toList(),
            term.loss()));
  }

  /**
   * Counts a residual of length r above δ as 2δr - δ², so that an outlier pulls no harder than one
   * of length δ.
   */
  public Residuals withHuberLoss(double delta) {
    double knee = Math.pow(Solver.positive("δ", delta), 2);
    return with(s -> Tensor.where(s.lte(knee), s, s.maximum(knee).sqrt().mul(2 * delta).sub(knee)));
  }

  /**
   * Counts a residual of length r as δ² log(1 + r² / δ²), so that a distant outlier hardly pulls at
   * all. This loss has local minima, and needs a fair start.
   */
  public Residuals withCauchyLoss(double delta) {
    double knee = Math.pow(Solver.positive("δ", delta), 2);
    return with(s -> s.div(knee).log1p().mul(knee));
  }

  Term term() {
    return term;
  }

  private Residuals with(UnaryOperator<Tensor> loss) {
    return new Residuals(new Term(term.function(), term.touches(), loss));
  }
}
