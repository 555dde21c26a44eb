package dev.solvent.layers.internal.weights;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.ParameterList;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.BlockTree;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A block that runs a plain one in its own way. It has the plain block's children and parameters as
 * its own, so their names stay as they were, and export leaves the plain block in its place.
 */
public abstract class Wrapper extends BlockTree.StandIn {
  protected final List<ConstrainedWeight> weights = new ArrayList<>();

  /** How any block is run in one forward pass. */
  public interface Pass {
    /** Returns whether the pass is one of training. */
    boolean isTraining();

    /** Returns the block's outputs. */
    NDList run(Block block, ParameterStore store, NDList inputs);

    /** Returns whether products are in bfloat16, so that outputs may be too. */
    default boolean isNarrow() {
      return false;
    }
  }

  private record PlainPass(
      boolean isTraining, @Nullable NDList labels, @Nullable PairList<String, Object> params)
      implements Pass {
    @Override
    public NDList run(Block block, ParameterStore store, NDList inputs) {
      return labels == null
          ? block.forward(store, inputs, isTraining, params)
          : block.forward(store, inputs, labels, params);
    }
  }

  protected Wrapper(Block plain) {
    super(plain);
  }

  /** Returns the outputs, with the plain block run as the pass runs blocks. */
  protected abstract NDList around(ParameterStore store, NDList inputs, Pass pass);

  @Override
  protected final NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    return around(store, inputs, new PlainPass(training, null, params));
  }

  @Override
  protected final NDList forwardInternal(
      ParameterStore store, NDList data, NDList labels, @Nullable PairList<String, Object> params) {
    return around(store, data, new PlainPass(true, labels, params));
  }

  @Override
  public ParameterList getDirectParameters() {
    ParameterList own = plain.getDirectParameters();
    Networks.gainsOf(this).forEach(gain -> own.add(gain.getName(), gain));
    return own;
  }

  @Override
  public Shape[] getOutputShapes(Shape[] shapes) {
    return plain.getOutputShapes(shapes);
  }
}
