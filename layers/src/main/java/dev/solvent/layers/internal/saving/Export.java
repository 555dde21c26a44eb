package dev.solvent.layers.internal.saving;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SymbolBlock;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.internal.plain.ComposedConvolution;
import dev.solvent.layers.internal.plain.ConvolutionSpectrum;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.Wrapper;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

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

  /** Returns ‖c‖ of each constrained weight's counterpart in an export of the network. */
  public static List<Double> feasibilities(Block network, Block exported) {
    List<Parameter> kept = new ArrayList<>(network.getParameters().values());
    Map<Parameter, ToDoubleFunction<NDArray>> measures = new LinkedHashMap<>();
    Networks.ofWhole(network)
        .forEach((parameter, weight) -> measures.put(parameter, weight::feasibilityOf));
    for (Block block : BlockTree.of(network)) {
      if (block instanceof Wrapper wrapper) {
        kept.removeAll(Networks.gainsOf(wrapper));
      } else if (block instanceof ComposedConvolution composed) {
        List<Parameter> factors = composed.factors();
        ComposedConvolution.Layout layout = composed.layout;
        kept.removeAll(factors.subList(1, factors.size()));
        factors.forEach(measures::remove);
        measures.put(
            factors.get(0),
            kernel ->
                ConvolutionSpectrum.defect(
                    kernel, layout.stride(), layout.dilation(), layout.groups()));
      }
    }
    List<Parameter> copies = exported.getParameters().values();
    if (copies.size() != kept.size()) {
      throw new IllegalArgumentException(
          "The export has " + copies.size() + " parameters, and the network " + kept.size());
    }
    return measures.entrySet().stream()
        .map(
            each ->
                each.getValue().applyAsDouble(copies.get(kept.indexOf(each.getKey())).getArray()))
        .toList();
  }
}
