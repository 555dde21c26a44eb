package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Parameter;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;

/** A learned factor for each row of a weight. */
public final class Gain {
  public final Parameter parameter;

  Gain(String name) {
    parameter = Parameter.builder().setName(name).setType(Parameter.Type.GAMMA).build();
  }

  /** Returns a weight with each row times its gain. */
  public static Tensor multiply(Tensor weight, Tensor gains) {
    return weight.reshape(gains.size(), -1).mul(gains.reshape(-1, 1)).reshape(weight.shape());
  }

  /** Starts at 1, and frozen if the weight is. */
  void initializeFor(Parameter weight) {
    NDArray array = weight.getArray();
    Shape rows = new Shape(array.getShape().dimension() < 2 ? 1 : array.size(0));
    parameter.freeze(!weight.requiresGradient());
    Parameters.replaceArray(
        parameter, array.getManager().ones(rows, array.getDataType(), array.getDevice()));
  }

  /** Returns a weight with each row times its present gain. */
  public Tensor appliedTo(Tensor weight) {
    return multiply(weight, values(weight));
  }

  Tensor removedFrom(Tensor weight) {
    Tensor gains = values(weight);
    return multiply(weight, gains.add(gains.eq(0)).reciprocal());
  }

  /** Takes the gains that bring the given rows nearest to the target, by least squares. */
  void fit(Tensor rows, Tensor target) {
    long count = parameter.getArray().size();
    Tensor along = rows.mul(target).reshape(count, -1).sum(1);
    Tensor squares = rows.square().reshape(count, -1).sum(1);
    NativeArrays.assign(
        parameter.getArray(),
        Tensor.where(squares.gt(0), along.div(squares), along.onesLike()).array());
  }

  private Tensor values(Tensor like) {
    return Tensor.of(parameter.getArray()).toType(like.dataType());
  }
}
