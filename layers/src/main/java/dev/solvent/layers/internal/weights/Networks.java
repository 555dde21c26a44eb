package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDList;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.BlockTree;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;

/** Finds the constrained weights of a network, and looks inside its wrappers. */
public final class Networks {
  /** The parameters that a wrapper was made for, to notice when it is not used. */
  private static final Set<Parameter> WRAPPED =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private Networks() {}

  /** From now on, a network that holds these weights' parameters without the wrapper is refused. */
  public static void insistOn(Wrapper wrapper) {
    wrapper.weights.forEach(weight -> WRAPPED.add(weight.parameter));
  }

  /** Runs a wrapper within a pass. */
  public static NDList run(
      Wrapper wrapper, ParameterStore store, NDList inputs, Wrapper.Pass pass) {
    return wrapper.around(store, inputs, pass);
  }

  /** Returns the weights that a wrapper itself constrains. */
  public static Map<Parameter, ConstrainedWeight> weightsOf(Wrapper wrapper) {
    Map<Parameter, ConstrainedWeight> own = new LinkedHashMap<>();
    wrapper.weights.forEach(weight -> own.put(weight.parameter, weight));
    return own;
  }

  /** Returns the parameters that a wrapper adds to those of its plain block. */
  public static List<Parameter> gainsOf(Wrapper wrapper) {
    return wrapper.weights.stream()
        .map(weight -> weight.gain)
        .filter(Objects::nonNull)
        .map(gain -> gain.parameter)
        .toList();
  }

  /** Returns each constrained weight once, under the first name that the network has for it. */
  public static Map<String, ConstrainedWeight> byName(Block network) {
    Map<Parameter, ConstrainedWeight> unnamed = ofWhole(network);
    Map<String, ConstrainedWeight> named = new LinkedHashMap<>();
    for (Pair<String, Parameter> each : network.getParameters()) {
      ConstrainedWeight weight = unnamed.remove(each.getValue());
      if (weight != null) {
        named.put(each.getKey(), weight);
      }
    }
    return named;
  }

  /** As {@link #byParameter}, for a network that is run as it is. */
  public static Map<Parameter, ConstrainedWeight> ofWhole(Block network) {
    List<Block> blocks = BlockTree.of(network);
    Map<Parameter, ConstrainedWeight> found = weightsIn(blocks);
    for (Block block : blocks) {
      for (Parameter each : block.getDirectParameters().values()) {
        if (!found.containsKey(each) && WRAPPED.contains(each)) {
          throw new IllegalStateException(
              "A "
                  + each.getName()
                  + " is not constrained in this network. Use the block that Constraints.constrain returned in place of the one that it was given.");
        }
      }
    }
    return found;
  }

  /** Returns the constrained weights. */
  public static Map<Parameter, ConstrainedWeight> byParameter(Block network) {
    return weightsIn(BlockTree.of(network));
  }

  private static Map<Parameter, ConstrainedWeight> weightsIn(List<Block> blocks) {
    Map<Parameter, ConstrainedWeight> found = new LinkedHashMap<>();
    for (Block block : blocks) {
      if (block instanceof Wrapper wrapper) {
        wrapper.weights.forEach(weight -> found.putIfAbsent(weight.parameter, weight));
      }
    }
    return found;
  }
}
