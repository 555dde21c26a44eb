package dev.solvent.layers.internal.dissolving;

import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import dev.solvent.autodiff.internal.BlockTree;
import dev.solvent.layers.internal.weights.Wrapper;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the parameters that every output of a network depends on, as far as its layout shows. */
final class Trunk {
  private Trunk() {}

  static Set<Parameter> of(Block network) {
    Set<Parameter> found = new HashSet<>();
    collect(network, found);
    return found;
  }

  private static void collect(Block block, Set<Parameter> found) {
    if (block instanceof Wrapper wrapper) {
      collect(BlockTree.plainOf(wrapper), found);
    } else if (block.getChildren().isEmpty()) {
      found.addAll(block.getDirectParameters().values());
    } else if (block instanceof SequentialBlock sequence && !sequence.isReturnIntermediate()) {
      // A block may have several heads, but whatever comes before a layer has joined in its input.
      List<Block> children = block.getChildren().values();
      boolean joined = false;
      for (int i = children.size() - 1; i >= 0; i--) {
        Block child = children.get(i);
        if (joined) {
          found.addAll(child.getParameters().values());
        } else {
          collect(child, found);
          joined = child.getChildren().isEmpty() && !child.getDirectParameters().isEmpty();
        }
      }
    }
  }
}
