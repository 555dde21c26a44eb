package dev.solvent.optimizers;

import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.util.Pair;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Builds Muon for a network's hidden matrices, with AdamW for its other parameters. */
public final class MuonBuilder extends OptimizerBuilder<MuonBuilder> {
  private static final Logger LOG = LoggerFactory.getLogger(MuonBuilder.class);

  private final Block network;
  private double momentum = 0.95;
  private double adamShare = 0.05;
  private @Nullable BiPredicate<String, Parameter> hidden;

  MuonBuilder(Block network) {
    super(0.02);
    this.network = network;
  }

  /** Sets the momentum. The default is 0.95. */
  public MuonBuilder optMomentum(double factor) {
    momentum = belowOne("The momentum", factor);
    return this;
  }

  /**
   * Sets Adam's rate as a share of Muon's, so that both follow one schedule. The default is 0.05.
   */
  public MuonBuilder optAdamShare(double share) {
    adamShare = notNegative("Adam's share of the rate", share);
    return this;
  }

  /**
   * Chooses the hidden matrices among the parameters with two axes or more, given their names. By
   * default they are all the weights but embeddings and the network's first and last.
   */
  public MuonBuilder optHidden(BiPredicate<String, Parameter> chosen) {
    hidden = chosen;
    return this;
  }

  @Override
  public Optimizer build() {
    GlobalNormClip clip = newClip();
    BiPredicate<String, Parameter> chosen = hidden;
    Block whole = network;
    return new SplitOptimizer(
        () -> hiddenIds(whole, chosen),
        optimizer(rule(), 1, clip),
        optimizer(Optimizers.adamW().rule(), adamShare, clip));
  }

  @Override
  UpdateRule rule() {
    return new MuonRule(momentum);
  }

  @Override
  MuonBuilder self() {
    return this;
  }

  /** For each of the network's parameters, whether it is a hidden matrix. */
  private static Map<String, Boolean> hiddenIds(
      Block network, @Nullable BiPredicate<String, Parameter> chosen) {
    ParameterList all = network.getParameters();
    List<Parameter> weights =
        all.values().stream()
            .filter(each -> each.getType() == Parameter.Type.WEIGHT && isMatrix(each))
            .toList();
    BiPredicate<String, Parameter> byDefault =
        (name, each) ->
            weights.indexOf(each) > 0
                && weights.lastIndexOf(each) < weights.size() - 1
                && !name.toLowerCase(Locale.ROOT).contains("embed");
    Map<String, Boolean> byId = new HashMap<>();
    for (Pair<String, Parameter> named : all) {
      Parameter each = named.getValue();
      byId.putIfAbsent(
          each.getId(),
          isMatrix(each)
              && Objects.requireNonNullElse(chosen, byDefault).test(named.getKey(), each));
    }
    if (!byId.containsValue(true)) {
      LOG.warn(
          "Muon finds no hidden matrix in this network, so AdamW takes every step. Choose its matrices with optHidden.");
    }
    return byId;
  }

  private static boolean isMatrix(Parameter parameter) {
    return parameter.getArray().getShape().dimension() > 1;
  }
}
