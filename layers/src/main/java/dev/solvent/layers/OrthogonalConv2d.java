package dev.solvent.layers;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv2d;
import dev.solvent.layers.internal.plain.ComposedConvolution;
import dev.solvent.manifolds.Manifolds;
import java.util.Optional;

/**
 * A convolution that is orthogonal as an operator on images: with circular padding all its singular
 * values are 1, and with zero padding none is above 1. A {@link ManifoldConv2d} is not.
 *
 * <p>Its kernel is composed from two constrained parameters, {@code mixing} and {@code projectors}.
 * It trains either way, and exports to DJL's {@link Conv2d}.
 *
 * <p>Source: Li and others (2019), arXiv:1911.00937; Boissin and others (2025), arXiv:2501.07930.
 */
public final class OrthogonalConv2d extends ConstrainedBlock {
  private OrthogonalConv2d(ComposedConvolution.Layout layout, Constraint stiefel) {
    super(
        new ComposedConvolution(layout),
        (name, parameter) ->
            switch (name) {
              case ComposedConvolution.MIXING -> Optional.of(stiefel.withBlocks(layout.groups()));
              case ComposedConvolution.PROJECTORS ->
                  Optional.of(stiefel.withBlocks(layout.projectors()));
              default -> Optional.empty();
            });
  }

  /** Returns a builder, which needs {@code setFilters} and {@code setKernelShape}. */
  public static Builder builder() {
    return new Builder();
  }

  /** Builds an {@link OrthogonalConv2d}, with the options of DJL's {@link Conv2d}. */
  public static final class Builder {
    private final ConvolutionOptions options = new ConvolutionOptions(2);
    private Constraint stiefel = Constraint.on(Manifolds::stiefel);
    private boolean circular;

    private Builder() {}

    /** Sets the number of output channels, which may be more or fewer than the input's. */
    public Builder setFilters(int count) {
      options.filters = count;
      return this;
    }

    /** Sets the size of the kernel, which must be at least the stride. */
    public Builder setKernelShape(Shape shape) {
      options.setKernel(shape);
      return this;
    }

    /** Sets the stride. The default is 1. */
    public Builder optStride(Shape shape) {
      options.setStride(shape);
      return this;
    }

    /** Sets the padding on each side. The default is none. */
    public Builder optPadding(Shape shape) {
      options.setPadding(shape);
      return this;
    }

    /**
     * Sets whether the padding wraps round the image; by default it is zeros. It must then be such
     * that the output is the input's size over the stride.
     */
    public Builder optCircular(boolean wrapped) {
      circular = wrapped;
      return this;
    }

    /** Sets the spacing of the kernel's taps, along axes whose stride is 1. The default is 1. */
    public Builder optDilation(Shape shape) {
      options.setDilation(shape);
      return this;
    }

    /** Splits the channels and filters into independent groups. The default is 1. */
    public Builder optGroups(int count) {
      options.groups = count;
      return this;
    }

    /** Sets whether there is a bias, as there is by default. */
    public Builder optBias(boolean present) {
      options.bias = present;
      return this;
    }

    /** Sets the factor of each ‖c‖² in the loss, for dissolving. The default is 0.01. */
    public Builder optPenalty(double penalty) {
      stiefel = stiefel.withPenalty(penalty);
      return this;
    }

    /** Builds the orthogonal layer. */
    public OrthogonalConv2d build() {
      return new OrthogonalConv2d(layout(), stiefel);
    }

    /** Builds the same layer with a free kernel: what export makes, and can be loaded into. */
    public Block buildUnconstrained() {
      return layout().unconstrained();
    }

    private ComposedConvolution.Layout layout() {
      Shape size = options.kernel();
      Shape stride = options.stride();
      Shape dilation = options.dilation();
      for (int axis = 0; axis < 2; axis++) {
        if (size.get(axis) < stride.get(axis)) {
          throw new IllegalArgumentException(
              "A kernel of "
                  + size
                  + " skips pixels at a stride of "
                  + stride
                  + "; make it at least the stride");
        }
        long span = dilation.get(axis) * (size.get(axis) - 1) + 1;
        long added = 2 * options.padding().get(axis);
        if (circular && (added < span - stride.get(axis) || added >= span)) {
          throw new IllegalArgumentException(
              "Circular padding must go once round the image: for a kernel that spans "
                  + span
                  + " at a stride of "
                  + stride.get(axis)
                  + ", both sides together need from "
                  + (span - stride.get(axis))
                  + " to "
                  + (span - 1)
                  + ", not "
                  + added);
        }
        if (dilation.get(axis) > 1 && stride.get(axis) > 1) {
          throw new IllegalArgumentException(
              "An orthogonal convolution cannot have both the stride "
                  + stride
                  + " and the dilation "
                  + dilation
                  + " along one axis");
        }
      }
      return new ComposedConvolution.Layout(
          options.filters,
          options.groups,
          size,
          stride,
          options.padding(),
          dilation,
          circular,
          options.bias);
    }
  }
}
