package dev.solvent.layers;

import static dev.solvent.layers.LayerBuilder.positive;

import ai.djl.ndarray.types.Shape;
import java.util.Arrays;
import java.util.Collections;
import org.jspecify.annotations.Nullable;

/** The options that every builder of a convolution takes, with their defaults and checks. */
final class ConvolutionOptions {
  int filters;
  int groups = 1;
  boolean bias = true;

  private final int dimensions;
  private @Nullable Shape kernel;
  private Shape stride;
  private Shape padding;
  private Shape dilation;

  ConvolutionOptions(int dimensions) {
    this.dimensions = dimensions;
    stride = new Shape(Collections.nCopies(dimensions, 1L));
    dilation = stride;
    padding = new Shape(new long[dimensions]);
  }

  void setKernel(Shape shape) {
    kernel = checked("setKernelShape", shape, 1);
  }

  void setStride(Shape shape) {
    stride = checked("optStride", shape, 1);
  }

  void setPadding(Shape shape) {
    padding = checked("optPadding", shape, 0);
  }

  void setDilation(Shape shape) {
    dilation = checked("optDilation", shape, 1);
  }

  /** Returns the kernel's shape, once it and the counts have been given. */
  Shape kernel() {
    if (kernel == null) {
      throw new IllegalArgumentException("setKernelShape must be called");
    }
    if (positive("setFilters", filters) % positive("optGroups", groups) != 0) {
      throw new IllegalArgumentException(
          filters + " filters do not split into " + groups + " groups");
    }
    return kernel;
  }

  Shape stride() {
    return stride;
  }

  Shape padding() {
    return padding;
  }

  Shape dilation() {
    return dilation;
  }

  Shape checked(String option, Shape shape, int least) {
    if (shape.dimension() != dimensions
        || Arrays.stream(shape.getShape()).anyMatch(size -> size < least)) {
      throw new IllegalArgumentException(
          option + " needs " + dimensions + " sizes of at least " + least + ", not " + shape);
    }
    return shape;
  }
}
