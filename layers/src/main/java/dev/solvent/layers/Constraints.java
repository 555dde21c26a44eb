package dev.solvent.layers;

import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SymbolBlock;
import ai.djl.training.loss.Loss;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;

/** Constrains the parameters of any block, and handles the constraints of a whole network. */
public final class Constraints {
  /** The parameters that {@link #constrain} has taken, to notice when its result is not used. */
  private static final Set<Parameter> WRAPPED =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private Constraints() {}

  /**
   * Returns the block with one parameter constrained. Use the result in the block's place, and the
   * block no more: the two share their parameters, which this may overwrite. A weight that is
   * already there is kept if it is on the manifold, and projected if it is not.
   *
   * @param parameter a name from {@link Block#getParameters}
   */
  public static Block constrain(Block block, String parameter, Constraint constraint) {
    Parameter named = block.getParameters().get(parameter);
    if (named == null) {
      throw new IllegalArgumentException(
          "The block has no parameter " + parameter + "; it has " + block.getParameters().keys());
    }
    if (byParameter(block).containsKey(named)) {
      throw new IllegalArgumentException("The parameter " + parameter + " is already constrained");
    }
    return constrain(block, (name, each) -> each == named, constraint);
  }

  /**
   * Returns the block with each parameter constrained that a test accepts, given its name. Those
   * that are constrained already stay as they are, and frozen ones stay frozen.
   */
  public static Block constrain(
      Block block, BiPredicate<String, Parameter> chosen, Constraint constraint) {
    Set<Parameter> taken = byParameter(block).keySet();
    ConstrainedBlock constrained =
        new ConstrainedBlock(
            block, chosen.and((name, parameter) -> !taken.contains(parameter)), constraint);
    if (constrained.weights.isEmpty()) {
      throw new IllegalArgumentException(
          "No unconstrained parameter matches; the block has " + block.getParameters().keys());
    }
    visit(
        block,
        each -> {
          if (each instanceof SymbolBlock
              && each.getParameters().values().stream()
                  .anyMatch(parameter -> constrained.weightOf(parameter) != null)) {
            throw new IllegalArgumentException(
                "A TorchScript module reads its own parameters, so they cannot be constrained. Build the network from DJL blocks and load the weights into that.");
          }
        });
    if (block.isInitialized()) {
      constrained.adoptPresentWeights();
    }
    constrained.weights.forEach(weight -> WRAPPED.add(weight.parameter));
    return constrained;
  }

  /** Returns the loss plus penalty · ‖c(W)‖² for each constrained weight that is not frozen. */
  public static Loss penalize(Loss loss, Block network) {
    return new PenalizedLoss(loss, network);
  }

  /**
   * Returns the largest ‖c(W)‖ of the stored weights.
   *
   * @throws IllegalArgumentException if none is constrained, as in an exported network
   */
  public static double feasibility(Block network) {
    return largest(network, ConstrainedWeight::feasibility);
  }

  /** Returns ‖c(W)‖ of each stored weight, by its name in {@link Block#getParameters}. */
  public static Map<String, Double> feasibilityByParameter(Block network) {
    Map<String, Double> distances = new LinkedHashMap<>();
    weightsOf(network).forEach((name, weight) -> distances.put(name, weight.feasibility()));
    return distances;
  }

  /**
   * Returns the largest ‖c(W)‖ of the weights in a network that was exported from the given one.
   *
   * @throws IllegalArgumentException if the first has no constrained weight
   */
  public static double feasibility(Block network, Block exported) {
    List<Parameter> originals = network.getParameters().values();
    List<Parameter> copies = exported.getParameters().values();
    if (copies.size() != originals.size()) {
      throw new IllegalArgumentException(
          "The export has " + copies.size() + " parameters, and the network " + originals.size());
    }
    return largest(
        network,
        weight -> weight.feasibilityOf(copies.get(originals.indexOf(weight.parameter)).getArray()));
  }

  /**
   * Returns a copy of the network, in the given manager, with each constrained weight finished onto
   * its manifold and each constrained layer replaced by the plain one. That is a stock DJL block
   * wherever DJL has one that works. The network itself is unchanged, and may train on.
   *
   * @throws IllegalStateException if a weight has collapsed or diverged
   */
  public static Block export(Block network, NDManager manager) {
    if (!network.isInitialized()
        || network.getParameters().values().stream()
            .anyMatch(each -> each.getArray().isReleased())) {
      throw new IllegalStateException(
          "The network must be initialized before it is exported, and its Model still open");
    }
    Map<Parameter, ConstrainedWeight> constrained = ofWhole(network);
    return BlockCopier.copy(
        network,
        parameter -> {
          ConstrainedWeight weight = constrained.get(parameter);
          return weight == null
              ? NativeArrays.copy(parameter.getArray(), manager)
              : weight.finished(manager);
        });
  }

  private static double largest(Block network, ToDoubleFunction<ConstrainedWeight> measure) {
    return weightsOf(network).values().stream()
        .mapToDouble(measure)
        .max()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "The network has no constrained weight. For an exported one, call feasibility(network, exported)."));
  }

  /** Each constrained weight once, under the first name that the network has for it. */
  private static Map<String, ConstrainedWeight> weightsOf(Block network) {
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
  static Map<Parameter, ConstrainedWeight> ofWhole(Block network) {
    Map<Parameter, ConstrainedWeight> found = byParameter(network);
    visit(
        network,
        block -> {
          for (Parameter each : block.getDirectParameters().values()) {
            if (!found.containsKey(each) && WRAPPED.contains(each)) {
              throw new IllegalStateException(
                  "A "
                      + each.getName()
                      + " is not constrained in this network. Use the block that Constraints.constrain returned in place of the one that it was given.");
            }
          }
        });
    return found;
  }

  static Map<Parameter, ConstrainedWeight> byParameter(Block network) {
    Map<Parameter, ConstrainedWeight> found = new LinkedHashMap<>();
    visit(
        network,
        block -> {
          if (block instanceof ConstrainedBlock constrained) {
            constrained.weights.forEach(weight -> found.putIfAbsent(weight.parameter, weight));
          }
        });
    return found;
  }

  private static void visit(Block block, Consumer<Block> action) {
    action.accept(block);
    List<Block> inside =
        block instanceof ConstrainedBlock constrained
            ? List.of(constrained.plain)
            : block.getChildren().values();
    inside.forEach(child -> visit(child, action));
  }
}
