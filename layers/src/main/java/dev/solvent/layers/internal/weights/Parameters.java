package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;

/** What DJL's {@link Parameter} makes awkward. */
public final class Parameters {
  private Parameters() {}

  /** Returns a new weight. */
  public static Parameter weight(String name) {
    return Parameter.builder().setName(name).setType(Parameter.Type.WEIGHT).build();
  }

  /** Returns a new bias. */
  public static Parameter bias(String name) {
    return Parameter.builder().setName(name).setType(Parameter.Type.BIAS).build();
  }

  /** Frees the parameter's array and gives it another, of any shape. */
  @SuppressWarnings("NullAway")
  public static void replaceArray(Parameter parameter, NDArray array) {
    parameter.close();
    parameter.setShape(null);
    parameter.setArray(array);
    array.setRequiresGradient(parameter.requiresGradient());
  }
}
