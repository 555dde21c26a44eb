package dev.solvent.layers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.loss.Loss;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.layers.internal.dissolving.InferenceCache;
import dev.solvent.layers.internal.dissolving.PenalizedLoss;
import dev.solvent.layers.internal.pullback.PullBackOptimizer;
import dev.solvent.layers.internal.saving.Export;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiPredicate;

/** Constrains the parameters of any block, and handles the constraints of a whole network. */
public final class Constraints {
  private Constraints() {}

  /**
   * Returns the block with one parameter constrained. Use the result in the block's place, and the
   * block no more: the two share their parameters, which this may overwrite. A weight that is
   * already there is kept if it is on the manifold, and projected if it is not. A parameter of a
   * TorchScript module can be trained only by {@link #pullBack}.
   *
   * @param parameter a name from {@link Block#getParameters}
   */
  public static Block constrain(Block block, String parameter, Constraint constraint) {
    Parameter named = block.getParameters().get(parameter);
    if (named == null) {
      throw new IllegalArgumentException(
          "The block has no parameter " + parameter + "; it has " + block.getParameters().keys());
    }
    if (Networks.byParameter(block).containsKey(named)) {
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
    Set<Parameter> taken = Networks.byParameter(block).keySet();
    ConstrainedBlock constrained =
        new ConstrainedBlock(
            block, chosen.and((name, parameter) -> !taken.contains(parameter)), constraint);
    if (Networks.weightsOf(constrained).isEmpty()) {
      throw new IllegalArgumentException(
          "No unconstrained parameter matches; the block has " + block.getParameters().keys());
    }
    constrained.adoptPresentWeights();
    Networks.insistOn(constrained);
    return constrained;
  }

  /**
   * Trains by dissolving: returns the loss plus penalty · ‖c(W)‖² for each constrained weight that
   * is not frozen. A weight that is being {@link #pullBack pulled back} gets no penalty.
   */
  public static Loss penalize(Loss loss, Block network) {
    return new PenalizedLoss(loss, network);
  }

  /**
   * Trains by pull-back: returns an optimizer that steps as the given one does, and every few steps
   * moves each constrained weight back toward its manifold. Training then uses the stored weights
   * as they are, and the loss needs no penalty. Each weight's period follows how fast it drifts.
   *
   * <p>Make this the outermost optimizer. One around it, such as Lookahead, would move the weights
   * after they have been pulled back.
   */
  public static Optimizer pullBack(Optimizer optimizer, Block network) {
    return new PullBackOptimizer(optimizer, network, OptionalInt.empty());
  }

  /**
   * As {@link #pullBack(Optimizer, Block)}, every {@code period} steps, or sooner after a step that
   * throws a weight far off. With a period of 1, the weights are on their manifolds at every step.
   */
  public static Optimizer pullBack(Optimizer optimizer, Block network, int period) {
    return new PullBackOptimizer(optimizer, network, OptionalInt.of(period));
  }

  /**
   * Returns a copy of a constrained weight as inference uses it, with its scale and gains, in the
   * given manager. The parameter's own array holds a point near the manifold, which may differ. An
   * {@link OrthogonalConv2d} has no parameter for its kernel; {@link #export} forms that.
   *
   * @param parameter a name from {@link Block#getParameters}
   */
  public static NDArray weight(Block network, String parameter, NDManager manager) {
    return InferenceCache.copyOfWeight(named(network, parameter), manager);
  }

  /**
   * Makes a constrained weight the given one if that is on the manifold, and otherwise one near it
   * that is. Any gains are fitted too. The optimizer's state stays as it is.
   *
   * @param parameter a name from {@link Block#getParameters}
   */
  public static void setWeight(Block network, String parameter, NDArray value) {
    named(network, parameter).set(value);
  }

  /**
   * Returns the largest ‖c(W)‖ of the stored weights.
   *
   * @throws IllegalArgumentException if none is constrained, as in an exported network
   */
  public static double feasibility(Block network) {
    return largest(feasibilityByParameter(network).values());
  }

  /** Returns ‖c(W)‖ of each stored weight, by its name in {@link Block#getParameters}. */
  public static Map<String, Double> feasibilityByParameter(Block network) {
    Map<String, Double> distances = new LinkedHashMap<>();
    Networks.byName(network).forEach((name, weight) -> distances.put(name, weight.feasibility()));
    return distances;
  }

  /**
   * Returns the largest ‖c(W)‖ of the weights in a network that was exported from the given one.
   * Learned gains are divided out, as the network has them now.
   *
   * @throws IllegalArgumentException if the first has no constrained weight
   */
  public static double feasibility(Block network, Block exported) {
    return largest(Export.feasibilities(network, exported));
  }

  /**
   * Returns a copy of the network, in the given manager, with each constrained weight finished onto
   * its manifold and each constrained layer replaced by the plain one. That is a stock DJL block
   * wherever DJL has one that works. The network itself is unchanged, and may train on.
   *
   * @throws IllegalStateException if a weight has collapsed or diverged
   */
  public static Block export(Block network, NDManager manager) {
    return Export.of(network, manager);
  }

  private static ConstrainedWeight named(Block network, String parameter) {
    ConstrainedWeight weight =
        Networks.ofWhole(network).get(network.getParameters().get(parameter));
    if (weight == null) {
      throw new IllegalArgumentException(
          "The network has no constrained parameter "
              + parameter
              + "; it has "
              + Networks.byName(network).keySet());
    }
    return weight;
  }

  private static double largest(Collection<Double> distances) {
    return distances.stream()
        .mapToDouble(distance -> distance)
        .max()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "The network has no constrained weight. For an exported one, call feasibility(network, exported)."));
  }
}
