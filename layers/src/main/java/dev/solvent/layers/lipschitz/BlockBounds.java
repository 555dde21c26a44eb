package dev.solvent.layers.lipschitz;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.BlockList;
import ai.djl.nn.LambdaBlock;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv1d;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.convolutional.Conv3d;
import ai.djl.nn.convolutional.Convolution;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.norm.Dropout;
import ai.djl.util.Pair;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.DjlFields;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.plain.CircularPadding;
import dev.solvent.layers.internal.plain.ConvolutionSpectrum;
import dev.solvent.layers.internal.weights.Wrapper;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.IntStream;

/** The Lipschitz constant of each kind of block, in inference. A subclass is another kind. */
final class BlockBounds {
  /** Covers the rounding of the bound's own arithmetic. */
  private static final double SAFETY = 1 + 1e-10;

  private static final Set<Class<?>> NEVER_STRETCH =
      Set.of(GroupSort.class, NormPool2d.class, Dropout.class);
  private static final Set<Class<?>> CONVOLUTIONS =
      Set.of(Conv1d.class, Conv2d.class, Conv3d.class);
  private static final String KNOWN =
      "It knows SequentialBlock, Linear, Conv1d, Conv2d, Conv3d, BatchNorm, Dropout, GroupSort and NormPool2d, and the blocks that "
          + StockFunctions.NAMES
          + " make.";

  /** One block of a chain, with its bound. */
  record Step(Block block, double bound) {}

  private BlockBounds() {}

  /** The blocks that a network runs, in order. */
  static List<Step> of(Block network) {
    for (Pair<String, Parameter> named : network.getParameters()) {
      if (!named.getValue().isInitialized()) {
        throw new IllegalArgumentException(named.getKey() + " is not initialized");
      }
      if (!Arrays.stream(NativeArrays.toDoubles(named.getValue().getArray()))
          .allMatch(Double::isFinite)) {
        throw new IllegalArgumentException(named.getKey() + " is not finite");
      }
    }
    List<Step> steps = new ArrayList<>();
    collect("", network, steps);
    return steps;
  }

  private static void collect(String path, Block block, List<Step> steps) {
    if (block.getClass() != SequentialBlock.class
        || ((SequentialBlock) block).isReturnIntermediate()) {
      steps.add(new Step(block, SAFETY * boundOf(block).orElseThrow(() -> refusal(path, block))));
      return;
    }
    BlockList children = block.getChildren();
    for (int i = 0; i < children.size(); i++) {
      // The bound of a convolution holds with its circular padding too.
      if (!(children.valueAt(i) instanceof CircularPadding padding
          && i + 1 < children.size()
          && padding.suits(children.valueAt(i + 1)))) {
        collect((path.isEmpty() ? "" : path + "_") + children.keyAt(i), children.valueAt(i), steps);
      }
    }
  }

  private static OptionalDouble boundOf(Block block) {
    Class<?> kind = block.getClass();
    if (NEVER_STRETCH.contains(kind)) {
      return OptionalDouble.of(1);
    } else if (kind == Linear.class) {
      try (Workspace scratch = Workspace.temporary(array(block, "weight").getManager())) {
        NDArray oneTap = Tensor.of(array(block, "weight")).stopGradient().expandDims(2).array();
        return OptionalDouble.of(
            ConvolutionSpectrum.normBound(oneTap, new Shape(1), new Shape(1), 1));
      }
    } else if (CONVOLUTIONS.contains(kind) && block instanceof Convolution stock) {
      return OptionalDouble.of(
          ConvolutionSpectrum.normBound(
              array(block, "weight"), stock.getStride(), stock.getDilation(), stock.getGroups()));
    } else if (kind == BatchNorm.class) {
      double epsilon = (float) DjlFields.read(BatchNorm.class, "epsilon", block);
      double[] gamma = NativeArrays.toDoubles(array(block, "gamma"));
      double[] variance = NativeArrays.toDoubles(array(block, "runningVar"));
      return IntStream.range(0, gamma.length)
          .mapToDouble(i -> Math.abs(gamma[i]) / Math.sqrt(variance[i] + epsilon))
          .max();
    }
    return kind == LambdaBlock.class ? StockFunctions.boundOf(block) : OptionalDouble.empty();
  }

  private static NDArray array(Block block, String parameter) {
    return block.getParameters().get(parameter).getArray();
  }

  private static IllegalArgumentException refusal(String path, Block block) {
    String kind =
        block instanceof LambdaBlock function
            ? "function " + function.getName()
            : block.getClass().getSimpleName();
    return new IllegalArgumentException(
        "LipschitzBound cannot bound the "
            + kind
            + (path.isEmpty() ? "" : " at " + path)
            + ". "
            + (block instanceof Wrapper ? "Give it what Constraints.export returns." : KNOWN));
  }
}
