package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.util.Pair;
import dev.solvent.layers.internal.tuning.RotatedWeight;
import dev.solvent.layers.internal.tuning.RotationsFile;
import dev.solvent.layers.internal.tuning.Tuning;
import dev.solvent.layers.internal.tuning.TuningOptimizer;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Fine-tunes a pretrained network by rotating the inputs of some of its weights. Each becomes W₀R
 * for a block-diagonal rotation R, so it keeps its singular values and the angles between its
 * units.
 *
 * <p>The optimizer keeps the rotations and writes W₀R into the network's own parameters. So this
 * works on a TorchScript module as on DJL's blocks, and the tuned network is an ordinary one at
 * every step.
 *
 * <p>Source: Qiu and others (2023), arXiv:2306.07280, with a retraction in place of the Cayley map.
 */
public final class OrthogonalTuning {
  private static final int DEFAULT_BLOCK_SIZE = 32;

  private final Tuning tuning;

  private OrthogonalTuning(Tuning tuning) {
    this.tuning = tuning;
  }

  /** As {@link #of(Block, Predicate, int)}, with blocks of up to 32. */
  public static OrthogonalTuning of(Block pretrained, Predicate<String> names) {
    return of(pretrained, names, DEFAULT_BLOCK_SIZE);
  }

  /**
   * Chooses the weights to rotate, and freezes the network's other parameters. No value changes.
   *
   * @param names tests the name, in {@link Block#getParameters}, of each parameter with two axes or
   *     more. Such a weight is a matrix with a row for each index of its first axis.
   * @param blockSize the largest size of a block; a weight gets the largest that divides its
   *     columns
   */
  public static OrthogonalTuning of(Block pretrained, Predicate<String> names, int blockSize) {
    if (blockSize < 2) {
      throw new IllegalArgumentException("The block size must be at least 2, not " + blockSize);
    }
    requirePretrained(pretrained);
    Map<Parameter, ConstrainedWeight> constrained = Networks.byParameter(pretrained);
    List<String> matrices = new ArrayList<>();
    Set<Parameter> chosen = new HashSet<>();
    Map<String, Integer> blockSizes = new LinkedHashMap<>();
    for (Pair<String, Parameter> named : pretrained.getParameters()) {
      if (named.getValue().getArray().getShape().dimension() > 1
          && !constrained.containsKey(named.getValue())) {
        matrices.add(named.getKey());
        if (names.test(named.getKey()) && chosen.add(named.getValue())) {
          blockSizes.put(named.getKey(), fittingBlock(named, blockSize));
        }
      }
    }
    if (blockSizes.isEmpty()) {
      throw new IllegalArgumentException(
          "No name matches; the weights that can be rotated are " + matrices);
    }
    return new OrthogonalTuning(new Tuning(pretrained, blockSizes));
  }

  /**
   * Applies rotations that were {@link #saveRotations saved} to a freshly loaded copy of their
   * pretrained network. Training can go on from there.
   *
   * @throws IllegalArgumentException if they were trained on another network, which is left
   *     unchanged
   * @throws IOException if the file is missing, damaged or of a newer format
   */
  public static OrthogonalTuning load(Block pretrained, Path rotations) throws IOException {
    requirePretrained(pretrained);
    return new OrthogonalTuning(RotationsFile.read(pretrained, rotations));
  }

  /**
   * Returns the optimizer to train with. It steps the rotations with the given one, and also any
   * parameters outside the pretrained network, such as those of a new head.
   */
  public Optimizer optimizer(Optimizer inner) {
    return optimizer(inner, inner);
  }

  /** As {@link #optimizer(Optimizer)}, with another optimizer for the parameters outside. */
  public Optimizer optimizer(Optimizer rotations, Optimizer others) {
    return new TuningOptimizer(tuning, rotations, others);
  }

  /** Returns the names of the weights that are rotated. */
  public List<String> names() {
    return tuning.names();
  }

  /** Returns the largest ‖RᵀR - I‖ of any weight's rotation. */
  public double feasibility() {
    return tuning.feasibility();
  }

  /** Writes the rotations alone, with any statistics of batch norm, atomically. */
  public void saveRotations(Path file) throws IOException {
    RotationsFile.write(tuning, file);
  }

  private static void requirePretrained(Block network) {
    for (Pair<String, Parameter> named : network.getParameters()) {
      if (!named.getValue().isInitialized()) {
        throw new IllegalArgumentException(
            named.getKey() + " has no value yet. Load the pretrained network first.");
      }
    }
  }

  private static int fittingBlock(Pair<String, Parameter> named, int largest) {
    long columns = RotatedWeight.columnsOf(named.getValue());
    for (int size = (int) Math.min(largest, columns); size > 1; size--) {
      if (columns % size == 0) {
        return size;
      }
    }
    throw new IllegalArgumentException(
        named.getKey()
            + " has "
            + columns
            + " columns, which no block size from 2 to "
            + largest
            + " divides");
  }
}
