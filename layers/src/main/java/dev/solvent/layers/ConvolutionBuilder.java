package dev.solvent.layers;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv1d;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.convolutional.Conv3d;
import ai.djl.nn.convolutional.Convolution;
import dev.solvent.layers.internal.plain.TransposedConvolution;
import java.util.function.BiFunction;

/** Builds a convolution or a transposed one, with the options of DJL's. */
public final class ConvolutionBuilder<L extends Block>
    extends LayerBuilder<ConvolutionBuilder<L>, L> {
  private final BiFunction<Block, Constraint, L> constructor;

  private final int dimensions;
  private final boolean transposed;
  private final ConvolutionOptions options;
  private Shape outPadding;

  ConvolutionBuilder(
      BiFunction<Block, Constraint, L> constructor, int dimensions, boolean transposed) {
    this.constructor = constructor;
    this.dimensions = dimensions;
    this.transposed = transposed;
    options = new ConvolutionOptions(dimensions);
    outPadding = options.padding();
  }

  /** Sets the number of output channels. */
  public ConvolutionBuilder<L> setFilters(int count) {
    options.filters = count;
    return this;
  }

  /** Sets the size of the kernel. */
  public ConvolutionBuilder<L> setKernelShape(Shape shape) {
    options.setKernel(shape);
    return this;
  }

  /** Sets the stride. The default is 1. */
  public ConvolutionBuilder<L> optStride(Shape shape) {
    options.setStride(shape);
    return this;
  }

  /** Sets the zeros on each side. The default is none. */
  public ConvolutionBuilder<L> optPadding(Shape shape) {
    options.setPadding(shape);
    return this;
  }

  /** Sets the spacing of the kernel's taps. The default is 1. */
  public ConvolutionBuilder<L> optDilation(Shape shape) {
    options.setDilation(shape);
    return this;
  }

  /** Sets what a transposed convolution adds to one side of its output. The default is nothing. */
  public ConvolutionBuilder<L> optOutPadding(Shape shape) {
    if (!transposed) {
      throw new IllegalArgumentException("Only a transposed convolution has output padding");
    }
    outPadding = options.checked("optOutPadding", shape, 0);
    return this;
  }

  /** Splits the channels and filters into independent groups. The default is 1. */
  public ConvolutionBuilder<L> optGroups(int count) {
    options.groups = count;
    return this;
  }

  /** Sets whether there is a bias, as there is by default. */
  public ConvolutionBuilder<L> optBias(boolean present) {
    options.bias = present;
    return this;
  }

  @Override
  public Block buildUnconstrained() {
    Shape size = options.kernel();
    if (transposed) {
      return new TransposedConvolution(
          new TransposedConvolution.Geometry(
              options.filters,
              options.groups,
              size,
              options.stride(),
              options.padding(),
              options.dilation(),
              outPadding),
          options.bias);
    }
    return switch (dimensions) {
      case 1 -> configured(Conv1d.builder(), size).build();
      case 2 -> configured(Conv2d.builder(), size).build();
      default -> configured(Conv3d.builder(), size).build();
    };
  }

  @Override
  L constrain(Block plain, Constraint constraint) {
    return constructor.apply(plain, constraint);
  }

  @Override
  ConvolutionBuilder<L> self() {
    return this;
  }

  private <T extends Convolution.ConvolutionBuilder<T>> T configured(T stock, Shape kernelShape) {
    return stock
        .setFilters(options.filters)
        .setKernelShape(kernelShape)
        .optStride(options.stride())
        .optPadding(options.padding())
        .optDilation(options.dilation())
        .optGroups(options.groups)
        .optBias(options.bias);
  }
}
