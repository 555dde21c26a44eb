package dev.solvent.solvers.internal.squares;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A batch of residuals.
 *
 * @param touches the function's arguments; with none, it takes the parts of the point
 * @param loss a function of each squared length, or null for that itself
 */
public record Term(
    Function<List<Tensor>, Tensor> function,
    List<Touch> touches,
    @Nullable UnaryOperator<Tensor> loss) {
  /** For each residual, a position along the first axis of one part of the point. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Touch(int part, int[] copies) {}

  boolean isDense() {
    return touches.isEmpty();
  }

  /** The same residuals, as a function of the parts of the point. */
  Term asDense() {
    return new Term(parts -> rows(arguments(parts)), List.of(), loss);
  }

  /** The function's arguments at a point. */
  List<Tensor> arguments(List<Tensor> parts) {
    for (Touch touch : touches) {
      if (touch.part() < 0 || touch.part() >= parts.size()) {
        throw new IllegalArgumentException(
            "The residuals touch part " + touch.part() + ", but a point has " + parts.size());
      }
    }
    return isDense()
        ? parts
        : touches.stream().map(touch -> parts.get(touch.part()).gather(0, touch.copies())).toList();
  }

  /** The residuals, as the rows of a matrix. */
  Tensor rows(List<Tensor> arguments) {
    Tensor result = function.apply(arguments);
    long count = result.rank() == 0 ? 1 : result.size(0);
    if (result.size() == 0 || (!isDense() && count != touches.get(0).copies().length)) {
      throw new IllegalArgumentException(
          "The residuals have shape "
              + result.shape()
              + (isDense()
                  ? ", and so no entry"
                  : ", but need a first axis of length " + touches.get(0).copies().length));
    }
    return result.reshape(count, result.size() / count);
  }

  Tensor value(List<Tensor> parts) {
    Tensor rows = rows(arguments(parts));
    return loss == null ? rows.dot(rows) : loss.apply(rows.square().sum(1)).sum();
  }

  /** The slope of the loss at each residual: its weight in the Gauss-Newton matrix. */
  Tensor weights(Tensor rows) {
    Tensor squares = rows.square().sum(1);
    UnaryOperator<Tensor> each = loss;
    return each == null ? squares.onesLike() : Autodiff.gradient(s -> each.apply(s).sum(), squares);
  }
}
