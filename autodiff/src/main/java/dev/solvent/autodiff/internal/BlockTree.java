package dev.solvent.autodiff.internal;

import ai.djl.nn.AbstractBaseBlock;
import ai.djl.nn.Block;
import ai.djl.nn.BlockList;
import java.util.ArrayList;
import java.util.List;

/** Lists the blocks of a network, even those that DJL's list of children does not show. */
public final class BlockTree {
  /** A block that runs another, and lists the other's children as its own. */
  public abstract static class StandIn extends AbstractBaseBlock {
    protected final Block plain;

    protected StandIn(Block plain) {
      this.plain = plain;
    }

    @Override
    public BlockList getChildren() {
      return plain.getChildren();
    }
  }

  private BlockTree() {}

  /** Returns the block that a stand-in runs. */
  public static Block plainOf(StandIn standIn) {
    return standIn.plain;
  }

  /** Returns the network and all blocks in it, each before those that it holds. */
  public static List<Block> of(Block network) {
    List<Block> blocks = new ArrayList<>();
    collect(network, blocks);
    return blocks;
  }

  private static void collect(Block block, List<Block> blocks) {
    blocks.add(block);
    List<Block> inside =
        block instanceof StandIn standIn ? List.of(standIn.plain) : block.getChildren().values();
    inside.forEach(child -> collect(child, blocks));
  }
}
