package dev.solvent.layers;

import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.convolutional.Conv1d;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.convolutional.Conv3d;
import ai.djl.nn.convolutional.Convolution;
import dev.solvent.layers.internal.plain.TransposedConvolution;
import java.util.Arrays;
import java.util.Collections;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Builds a convolution or a transposed one, with the options of DJL's. */
public final class ConvolutionBuilder<L extends Block>
    extends LayerBuilder<ConvolutionBuilder<L>, L> {
  private final BiFunction<Block, Constraint, L> constructor;

  private final int dimensions;
  private final boolean transposed;
  private int filters;
  private int groups = 1;
  private boolean bias = true;
  private @Nullable Shape kernel;
  private Shape stride;
  private Shape padding;
  private Shape dilation;
  private Shape outPadding;

  ConvolutionBuilder(
      BiFunction<Block, Constraint, L> constructor, int dimensions, boolean transposed) {
    this.constructor = constructor;
    this.dimensions = dimensions;
    this.transposed = transposed;
    stride = new Shape(Collections.nCopies(dimensions, 1L));
    dilation = stride;
    padding = new Shape(new long[dimensions]);
    outPadding = padding;
  }

  /** Sets the number of output channels. */
  public ConvolutionBuilder<L> setFilters(int count) {
    filters = count;
    return this;
  }

  /** Sets the size of the kernel. */
  public ConvolutionBuilder<L> setKernelShape(Shape shape) {
    kernel = checked("setKernelShape", shape, dimensions, 1);
    return this;
  }

  /** Sets the stride. The default is 1. */
  public ConvolutionBuilder<L> optStride(Shape shape) {
    stride = checked("optStride", shape, dimensions, 1);
    return this;
  }

  /** Sets the zeros on each side. The default is none. */
  public ConvolutionBuilder<L> optPadding(Shape shape) {
    padding = checked("optPadding", shape, dimensions, 0);
    return this;
  }

  /** Sets the spacing of the kernel's taps. The default is 1. */
  public ConvolutionBuilder<L> optDilation(Shape shape) {
    dilation = checked("optDilation", shape, dimensions, 1);
    return this;
  }

  /** Sets what a transposed convolution adds to one side of its output. The default is nothing. */
  public ConvolutionBuilder<L> optOutPadding(Shape shape) {
    if (!transposed) {
      throw new IllegalArgumentException("Only a transposed convolution has output padding");
    }
    outPadding = checked("optOutPadding", shape, dimensions, 0);
    return this;
  }

  /** Splits the channels and filters into independent groups. The default is 1. */
  public ConvolutionBuilder<L> optGroups(int count) {
    groups = count;
    return this;
  }

  /** Sets whether there is a bias, as there is by default. */
  public ConvolutionBuilder<L> optBias(boolean present) {
    bias = present;
    return this;
  }

  @Override
  public Block buildUnconstrained() {
    Shape size = requireSizes(kernel, filters, groups);
    if (transposed) {
      return new TransposedConvolution(
          new TransposedConvolution.Geometry(
              filters, groups, size, stride, padding, dilation, outPadding),
          bias);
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
        .setFilters(filters)
        .setKernelShape(kernelShape)
        .optStride(stride)
        .optPadding(padding)
        .optDilation(dilation)
        .optGroups(groups)
        .optBias(bias);
  }

  /** Returns the kernel's shape, once it and the counts have been given. */
  static Shape requireSizes(@Nullable Shape kernel, int filters, int groups) {
    if (kernel == null) {
      throw new IllegalArgumentException("setKernelShape must be called");
    }
    if (positive("setFilters", filters) % positive("optGroups", groups) != 0) {
      throw new IllegalArgumentException(
          filters + " filters do not split into " + groups + " groups");
    }
    return kernel;
  }

  static Shape checked(String option, Shape shape, int dimensions, int least) {
    if (shape.dimension() != dimensions
        || Arrays.stream(shape.getShape()).anyMatch(size -> size < least)) {
      throw new IllegalArgumentException(
          option + " needs " + dimensions + " sizes of at least " + least + ", not " + shape);
    }
    return shape;
  }
}
