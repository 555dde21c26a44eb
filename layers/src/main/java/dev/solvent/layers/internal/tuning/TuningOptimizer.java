package dev.solvent.layers.internal.tuning;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.optimizers.internal.JointState;
import dev.solvent.optimizers.internal.Resumable;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/**
 * Turns the step of a rotated weight into a step of its rotation. Parameters outside the pretrained
 * network, such as a new head's, get ordinary steps.
 */
public final class TuningOptimizer extends Optimizer implements Resumable.Owner {
  private final Tuning tuning;
  private final Optimizer rotations;
  private final Optimizer others;
  private final Map<String, RotatedWeight> rotated = new HashMap<>();
  private final Set<String> pretrained = new HashSet<>();

  /** The two optimizers may be the same. */
  public TuningOptimizer(Tuning tuning, Optimizer rotations, Optimizer others) {
    super(Optimizer.adam());
    this.tuning = tuning;
    this.rotations = rotations;
    this.others = others;
    tuning.weights.forEach(weight -> rotated.put(weight.parameter.getId(), weight));
    tuning.network.getParameters().values().forEach(each -> pretrained.add(each.getId()));
  }

  @Override
  public synchronized void update(String parameterId, NDArray weight, NDArray gradient) {
    RotatedWeight tuned = rotated.get(parameterId);
    if (tuned != null) {
      try (TorchAutograd paused = TorchAutograd.paused()) {
        tuned.step(rotations, weight, gradient);
      }
    } else if (pretrained.contains(parameterId)) {
      // DJL unfreezes a loaded model whenever it makes a trainer.
      tuning.freezeOthers();
    } else {
      others.update(parameterId, weight, gradient);
    }
  }

  @Override
  public Resumable state() {
    Resumable first = Resumable.of(rotations);
    Resumable inner =
        rotations == others ? first : JointState.of(first, " and ", Resumable.of(others));
    // With the base in its kind, a checkpoint of another base is refused before any change.
    String kind =
        inner.kind()
            + " on the rotations of "
            + tuning.names().size()
            + " weights in the base model "
            + tuning.base.substring(0, 16);
    return new JointState(kind)
        .add(inner, this::withRotations)
        .addOwn(
            (parameters, exchange) ->
                tuning.weights.forEach(
                    weight -> exchange.array(key(weight), weight.rotation.parameter.getArray())));
  }

  private Map<String, Parameter> withRotations(Map<String, Parameter> parameters) {
    Map<String, Parameter> all = new LinkedHashMap<>(parameters);
    tuning.weights.forEach(weight -> all.put(key(weight), weight.rotation.parameter));
    return all;
  }

  private static String key(RotatedWeight weight) {
    return "rotation/" + weight.name;
  }
}
