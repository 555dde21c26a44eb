package dev.solvent.layers.lipschitz;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Activation;
import ai.djl.nn.Block;
import ai.djl.nn.Blocks;
import ai.djl.nn.LambdaBlock;
import ai.djl.nn.pooling.Pool;
import dev.solvent.autodiff.internal.DjlFields;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Bounds DJL's activations and pooling. They are all {@link LambdaBlock}s, whose names anyone can
 * give, so one is known by running the very code that DJL's own factory puts in such a block.
 */
final class StockFunctions {
  static final String NAMES =
      "Activation.reluBlock, tanhBlock and sigmoidBlock, Blocks.identityBlock and batchFlattenBlock(), and Pool.maxPool2dBlock";

  private static final Map<Block, Double> FIXED =
      Map.of(
          Activation.reluBlock(), 1.0,
          Activation.tanhBlock(), 1.0,
          Activation.sigmoidBlock(), 0.25,
          Blocks.identityBlock(), 1.0,
          Blocks.batchFlattenBlock(), 1.0);

  private StockFunctions() {}

  static OptionalDouble boundOf(Block function) {
    List<Object> parts = partsOf(function);
    for (Map.Entry<Block, Double> known : FIXED.entrySet()) {
      if (parts.equals(partsOf(known.getKey()))) {
        return OptionalDouble.of(known.getValue());
      }
    }
    List<Shape> shapes =
        parts.stream().filter(Shape.class::isInstance).map(Shape.class::cast).toList();
    if (shapes.size() == 3
        && parts.equals(
            partsOf(
                Pool.maxPool2dBlock(
                    shapes.get(0), shapes.get(1), shapes.get(2), parts.contains(true))))) {
      // A pixel moves as many outputs as there are windows over it.
      Shape window = shapes.get(0);
      Shape stride = shapes.get(1);
      return OptionalDouble.of(
          Math.sqrt(
              Math.ceil((double) window.get(0) / (double) stride.get(0))
                  * Math.ceil((double) window.get(1) / (double) stride.get(1))));
    }
    return OptionalDouble.empty();
  }

  /** The class of the block's lambda, and what that captured, lambdas again by their parts. */
  private static List<Object> partsOf(Block function) {
    List<Object> parts = new ArrayList<>();
    collect(DjlFields.read(LambdaBlock.class, "lambda", function), parts);
    return parts;
  }

  private static void collect(@Nullable Object value, List<Object> parts) {
    if (value == null || !value.getClass().isHidden()) {
      parts.add(value instanceof Shape || value instanceof Boolean ? value : new Object());
      return;
    }
    parts.add(value.getClass());
    // Only DJL's lambdas can match, and those of the JDK cannot be looked into.
    if (value.getClass().getName().startsWith("ai.djl.")) {
      for (Field field : value.getClass().getDeclaredFields()) {
        collect(DjlFields.read(value.getClass(), field.getName(), value), parts);
      }
    }
  }
}
