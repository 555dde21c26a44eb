package dev.solvent.layers.internal.precision;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.nn.Block;
import ai.djl.nn.LambdaBlock;
import ai.djl.nn.ParallelBlock;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv1d;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.convolutional.Conv3d;
import ai.djl.nn.core.Linear;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.nn.norm.Dropout;
import ai.djl.training.ParameterStore;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.autodiff.internal.DjlFields;
import dev.solvent.layers.internal.plain.ComposedConvolution;
import dev.solvent.layers.internal.plain.WeightAndBias;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.ServingStore;
import dev.solvent.layers.internal.weights.Wrapper;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * A training pass that gives convolutions and dense layers their inputs and weights in bfloat16.
 *
 * <p>Some of DJL's methods end the JVM when they meet that type, so it flows only through the stock
 * blocks that are known to take it. Any other block, and any function of the user's, gets float32.
 */
public record NarrowPass(Wrapper.Pass ordinary) implements Wrapper.Pass {
  private static final Set<Class<?>> PRODUCTS =
      Set.of(Linear.class, Conv1d.class, Conv2d.class, Conv3d.class);
  private static final Pattern STOCK_FUNCTIONS =
      Pattern.compile("ReLU|GELU|Tanh|sigmoid|identity|batchFlatten|(max|avg)Pool[12]d");

  @Override
  public boolean isTraining() {
    return true;
  }

  @Override
  public boolean isNarrow() {
    return true;
  }

  @Override
  public NDList run(Block block, ParameterStore store, NDList given) {
    NDList inputs = takesNarrow(block) ? given : Bfloat16.widened(given);
    if (block instanceof Wrapper wrapper) {
      return Networks.run(wrapper, store, inputs, this);
    } else if (isSequence(block)) {
      for (Block child : block.getChildren().values()) {
        inputs = run(child, store, inputs);
      }
      return inputs;
    } else if (block.getClass() == ParallelBlock.class) {
      List<NDList> branches = new ArrayList<>();
      for (Block child : block.getChildren().values()) {
        branches.add(Bfloat16.widened(run(child, store, inputs)));
      }
      return joinOf(block).apply(branches);
    } else if (block instanceof ComposedConvolution composed) {
      NDManager batch = inputs.head().getManager();
      return composed.convolve(
          store,
          new NDList(Bfloat16.narrowed(inputs.singletonOrThrow(), batch)),
          true,
          array -> Bfloat16.narrowed(array, batch));
    }
    return isProduct(block) ? product(block, store, inputs) : ordinary.run(block, store, inputs);
  }

  private NDList product(Block block, ParameterStore store, NDList inputs) {
    NDManager batch = inputs.head().getManager();
    return ordinary.run(
        block,
        new ServingStore(
            store,
            (parameter, device, training) -> {
              NDArray value = store.getValue(parameter, device, training);
              return value == null ? null : Bfloat16.narrowed(value, batch);
            }),
        new NDList(inputs.stream().map(input -> Bfloat16.narrowed(input, batch)).toList()));
  }

  private static boolean takesNarrow(Block block) {
    if (block instanceof Wrapper wrapper) {
      return takesNarrow(BlockTree.plainOf(wrapper));
    }
    return isSequence(block)
        || isProduct(block)
        || block.getClass() == ParallelBlock.class
        || block.getClass() == BatchNorm.class
        || block.getClass() == Dropout.class
        || (block instanceof LambdaBlock function
            && STOCK_FUNCTIONS.matcher(function.getName()).matches());
  }

  private static boolean isSequence(Block block) {
    return block.getClass() == SequentialBlock.class
        && !((SequentialBlock) block).isReturnIntermediate();
  }

  private static boolean isProduct(Block block) {
    return PRODUCTS.contains(block.getClass()) || block instanceof WeightAndBias;
  }

  @SuppressWarnings("unchecked")
  private static Function<List<NDList>, NDList> joinOf(Block parallel) {
    return (Function<List<NDList>, NDList>)
        DjlFields.read(ParallelBlock.class, "function", parallel);
  }
}
