package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.Result;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * A result in the problem's own terms.
 *
 * @param solution what was asked for, such as a matrix or each point's cluster
 * @param figures further findings by name; each is a {@code Double}, a list of them or a {@code
 *     Boolean}
 */
public record Answer(Result result, NDArray solution, Map<String, Object> figures) {
  /** Returns a figure that is one number. */
  public double figure(String name) {
    if (figures.get(name) instanceof Double number) {
      return number;
    }
    throw misread(name);
  }

  /** Returns a figure that is a list of numbers, such as {@code eigenvalues}. */
  public double[] series(String name) {
    if (figures.get(name) instanceof List<?> numbers) {
      return numbers.stream().mapToDouble(Double.class::cast).toArray();
    }
    throw misread(name);
  }

  /** Returns a figure that is true or false, such as {@code certified}. */
  public boolean flag(String name) {
    if (figures.get(name) instanceof Boolean flag) {
      return flag;
    }
    throw misread(name);
  }

  private IllegalArgumentException misread(String name) {
    Object figure = figures.get(name);
    if (figure == null) {
      return new IllegalArgumentException(
          "There is no figure named " + name + " among " + figures.keySet());
    }
    return new IllegalArgumentException(
        name
            + (figure instanceof List
                ? " is a list; call series"
                : figure instanceof Boolean
                    ? " is true or false; call flag"
                    : " is one number; call figure"));
  }

  /** A result with no finite value has nothing to read. */
  static Answer ifFinite(Result result, Function<Result, Answer> read) {
    return Double.isFinite(result.value())
        ? read.apply(result)
        : new Answer(result, result.parts().head(), Map.of());
  }

  /** Computes the solution from the point, and frees all else that this takes. */
  static Answer of(Result result, BiFunction<Tensor, Map<String, Object>, Tensor> read) {
    Map<String, Object> figures = new LinkedHashMap<>();
    NDManager manager = result.point().getManager();
    try (Workspace scratch = Workspace.temporary(manager)) {
      return new Answer(
          result,
          NativeArrays.copy(read.apply(Tensor.of(result.point()), figures).array(), manager),
          Collections.unmodifiableMap(figures));
    }
  }
}
