package dev.solvent.layers;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import dev.solvent.layers.internal.plain.DenseGeneral;
import java.util.Arrays;

/**
 * A dense layer that contracts several axes of its input and appends several, as Flax's
 * DenseGeneral does. Its weight, on a manifold, is (all outputs, all contracted inputs).
 */
public final class ManifoldDenseGeneral extends ConstrainedBlock {
  private ManifoldDenseGeneral(Block plain, Constraint constraint) {
    super(plain, constraint);
  }

  /** Returns a builder, which needs {@code setUnits}. */
  public static Builder builder() {
    return new Builder();
  }

  /** Builds a {@link ManifoldDenseGeneral}. */
  public static final class Builder extends LayerBuilder<Builder, ManifoldDenseGeneral> {
    private long[] units = {0};
    private int[] axes = {-1};
    private boolean bias = true;

    private Builder() {}

    /** Sets the sizes of the axes that the output ends in. */
    public Builder setUnits(long... sizes) {
      units = sizes.clone();
      return this;
    }

    /** Sets the input's axes to contract. The default is the last. */
    public Builder optAxes(int... contracted) {
      axes = contracted.clone();
      return this;
    }

    /** Sets whether there is a bias, as there is by default. */
    public Builder optBias(boolean present) {
      bias = present;
      return this;
    }

    @Override
    public Block buildUnconstrained() {
      Arrays.stream(units).forEach(size -> positive("setUnits", size));
      return new DenseGeneral(new Shape(units), axes, bias);
    }

    @Override
    ManifoldDenseGeneral constrain(Block plain, Constraint constraint) {
      return new ManifoldDenseGeneral(plain, constraint);
    }

    @Override
    Builder self() {
      return this;
    }
  }
}
