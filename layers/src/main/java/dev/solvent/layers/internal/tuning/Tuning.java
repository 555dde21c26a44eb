package dev.solvent.layers.internal.tuning;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.ParameterList;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.TorchModules;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A pretrained network with some weights rotated, and what it was before. */
public final class Tuning {
  final Block network;
  final List<RotatedWeight> weights = new ArrayList<>();

  /** The SHA-256 sum of the pretrained parameters, with their names and shapes. */
  final String base;

  /** Rotates the named weights in blocks of the given sizes, and freezes all others. */
  public Tuning(Block network, Map<String, Integer> blockSizes) {
    this(network, blockSizes, fingerprint(network));
  }

  Tuning(Block network, Map<String, Integer> blockSizes, String base) {
    this.network = network;
    this.base = base;
    ParameterList parameters = network.getParameters();
    blockSizes
        .keySet()
        .forEach(name -> TorchModules.requireOwnAndTrainable(network, name, parameters.get(name)));
    blockSizes.forEach(
        (name, size) -> weights.add(new RotatedWeight(name, parameters.get(name), size)));
    freezeOthers();
    TorchModules.runUnoptimized(network);
  }

  /** Returns the names of the rotated weights. */
  public List<String> names() {
    return weights.stream().map(weight -> weight.name).toList();
  }

  /** Returns the largest ‖RᵀR - I‖. */
  public double feasibility() {
    return weights.stream()
        .mapToDouble(weight -> weight.rotation.feasibility())
        .max()
        .orElseThrow();
  }

  void freezeOthers() {
    Set<Parameter> rotated =
        weights.stream().map(weight -> weight.parameter).collect(Collectors.toSet());
    network.getParameters().values().forEach(each -> each.freeze(!rotated.contains(each)));
  }

  /** Batch norm's statistics follow the data even when it is frozen. */
  static boolean isStatistic(Parameter parameter) {
    return parameter.getType() == Parameter.Type.RUNNING_MEAN
        || parameter.getType() == Parameter.Type.RUNNING_VAR;
  }

  static String fingerprint(Block network) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      for (Pair<String, Parameter> named : network.getParameters()) {
        NDArray array = named.getValue().getArray();
        digest.update(
            (named.getKey() + Arrays.toString(array.getShape().getShape()))
                .getBytes(StandardCharsets.UTF_8));
        if (!isStatistic(named.getValue())) {
          digest.update(array.toByteArray());
        }
      }
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("Every JDK has SHA-256", e);
    }
  }
}
