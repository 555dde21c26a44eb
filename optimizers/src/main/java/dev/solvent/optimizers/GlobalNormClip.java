package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;

/**
 * Scales all of a network's gradients so that their joint norm is at most a limit. DJL updates one
 * weight at a time, so the norm is taken when the first weight of a step arrives.
 */
final class GlobalNormClip {
  private final double limit;
  private final Block network;
  private final Set<NDArray> awaited = Collections.newSetFromMap(new IdentityHashMap<>());
  private double factor;

  GlobalNormClip(double limit, Block network) {
    this.limit = limit;
    this.network = network;
  }

  double factorFor(NDArray weight) {
    if (!awaited.contains(weight)) {
      awaited.clear();
      network.getParameters().values().stream()
          .filter(parameter -> parameter.requiresGradient() && parameter.isInitialized())
          .forEach(parameter -> awaited.add(parameter.getArray()));
      if (!awaited.contains(weight)) {
        throw new IllegalStateException(
            "Clipping by norm was set up for another network, or the weights are on several devices");
      }
      // Summed in the network's order, so that a run repeats to the last bit.
      double squared =
          network.getParameters().values().stream()
              .filter(Parameter::requiresGradient)
              .distinct()
              .mapToDouble(GlobalNormClip::squaredGradient)
              .sum();
      factor = Math.min(1, limit / Math.sqrt(squared));
    }
    awaited.remove(weight);
    return factor;
  }

  private static double squaredGradient(Parameter parameter) {
    try (NDArray gradient = parameter.getArray().getGradient();
        Workspace scratch = Workspace.temporary(gradient.getManager())) {
      Tensor wide = Tensor.of(gradient).toType(DataType.FLOAT64);
      return wide.dot(wide).toDouble();
    }
  }
}
