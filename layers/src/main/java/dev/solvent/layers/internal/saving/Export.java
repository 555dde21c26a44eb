package dev.solvent.layers.internal.saving;

import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SymbolBlock;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.Wrapper;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Makes the plain network that a constrained one stands for. */
public final class Export {
  private Export() {}

  /** Returns a copy, in the given manager, with each constrained weight finished. */
  public static Block of(Block network, NDManager manager) {
    // A loaded TorchScript module has its weights, though DJL does not call it initialized.
    boolean ready =
        network.isInitialized()
            || BlockTree.of(network).stream().anyMatch(SymbolBlock.class::isInstance);
    if (!ready
        || network.getParameters().values().stream()
            .anyMatch(each -> !each.isInitialized() || each.getArray().isReleased())) {
      throw new IllegalStateException(
          "The network must be initialized before it is exported, and its Model still open");
    }
    Map<Parameter, ConstrainedWeight> constrained = Networks.ofWhole(network);
    return BlockCopier.copy(
        network,
        manager,
        parameter -> {
          ConstrainedWeight weight = constrained.get(parameter);
          return weight == null
              ? NativeArrays.copy(parameter.getArray(), manager)
              : weight.finished(manager);
        });
  }

  /** Returns the parameters that have a counterpart in an export, in the export's order. */
  public static List<Parameter> parametersKept(Block network) {
    List<Parameter> kept = new ArrayList<>(network.getParameters().values());
    for (Block block : BlockTree.of(network)) {
      if (block instanceof Wrapper wrapper) {
        kept.removeAll(Networks.gainsOf(wrapper));
      }
    }
    return kept;
  }
}
