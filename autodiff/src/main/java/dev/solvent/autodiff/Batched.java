package dev.solvent.autodiff;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Applies a function that is written for one array to each array along a first axis.
 *
 * <p>The function runs once, and each of its ops handles the whole batch. One that cannot run so is
 * called for each member in turn, with the same result. That is the case if it reads numbers or
 * arrays out of its argument, takes a derivative, or uses an {@link Operation}, a {@link
 * SparseMatrix}, {@link ImageOps} or {@link Tensor#gatherAlong}.
 */
public final class Batched {
  private Batched() {}

  /** Returns the stack of f(x₀), f(x₁) and so on. */
  public static Tensor map(UnaryOperator<Tensor> f, Tensor x) {
    return mapJointly(
            one -> List.of(requireNonNull(f.apply(one.get(0)), "The function returned null")),
            List.of(x))
        .get(0);
  }

  /** As {@link #map}, for a function of several arguments that has several results. */
  public static List<Tensor> mapJointly(UnaryOperator<List<Tensor>> f, List<Tensor> x) {
    long count = sharedLength(x);
    try {
      return Batching.atOnce(f, x);
    } catch (Batching.Impossible oneByOne) {
      return inTurn(f, x, count);
    }
  }

  private static List<Tensor> inTurn(UnaryOperator<List<Tensor>> f, List<Tensor> x, long count) {
    List<List<Tensor>> members = x.stream().map(all -> all.unstack(0)).toList();
    List<List<Tensor>> results =
        IntStream.range(0, Math.toIntExact(count))
            .mapToObj(i -> f.apply(column(members, i)))
            .toList();
    return IntStream.range(0, results.get(0).size())
        .mapToObj(part -> Tensor.stack(0, column(results, part)))
        .toList();
  }

  private static List<Tensor> column(List<List<Tensor>> rows, int index) {
    return rows.stream().map(row -> row.get(index)).toList();
  }

  private static long sharedLength(List<Tensor> x) {
    long count = x.isEmpty() || x.get(0).rank() == 0 ? 0 : x.get(0).size(0);
    if (count == 0 || x.stream().anyMatch(each -> each.rank() == 0 || each.size(0) != count)) {
      throw Failures.shapes(
          "map", "it needs first axes of one length, at least 1", x.toArray(Tensor[]::new));
    }
    return count;
  }
}
