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

/**
 * A result in the problem's own terms.
 *
 * @param solution what was asked for, such as a matrix or each point's cluster
 * @param figures further numbers by name; each is a {@code Double} or a list of them
 */
public record Answer(Result result, NDArray solution, Map<String, Object> figures) {
  /** Returns a figure that is one number. */
  public double figure(String name) {
    if (figures.get(name) instanceof Double number) {
      return number;
    }
    throw new IllegalArgumentException(
        figures.containsKey(name) ? name + " is a list; call series" : missing(name));
  }

  /** Returns a figure that is a list of numbers, such as {@code eigenvalues}. */
  public double[] series(String name) {
    if (figures.get(name) instanceof List<?> numbers) {
      return numbers.stream().mapToDouble(Double.class::cast).toArray();
    }
    throw new IllegalArgumentException(
        figures.containsKey(name) ? name + " is one number; call figure" : missing(name));
  }

  private String missing(String name) {
    return "There is no figure named " + name + " among " + figures.keySet();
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
