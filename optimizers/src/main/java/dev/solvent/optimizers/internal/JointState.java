package dev.solvent.optimizers.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;

/** The states of two optimizers as one, with the second's names set apart. */
public record JointState(Resumable first, String link, Resumable second) implements Resumable {
  private static final String INNER = "inner/";

  @Override
  public String kind() {
    return first.kind() + link + second.kind();
  }

  @Override
  public void save(
      Map<String, Parameter> parameters,
      BiConsumer<String, Long> counts,
      BiConsumer<String, NDArray> arrays) {
    first.save(parameters, counts, arrays);
    second.save(prefixed(parameters), counts, arrays);
  }

  @Override
  public void restore(
      Map<String, Parameter> parameters,
      Map<String, Long> counts,
      BiConsumer<String, NDArray> fill) {
    first.restore(parameters, counts, fill);
    second.restore(prefixed(parameters), counts, fill);
  }

  private static Map<String, Parameter> prefixed(Map<String, Parameter> parameters) {
    Map<String, Parameter> renamed = new LinkedHashMap<>();
    parameters.forEach((name, parameter) -> renamed.put(INNER + name, parameter));
    return renamed;
  }
}
