package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.Kernel;

/** Differentiable convolution and pooling of images shaped (batch, channels, height, width). */
public final class ImageOps {
  private static final String GEOMETRY =
      "stride: List[int], padding: List[int], dilation: List[int], groups: int";
  private static final Kernel CONVOLVE =
      Kernel.of(
          "x: Tensor, w: Tensor, " + GEOMETRY,
          "torch.conv2d(x, w, None, stride, padding, dilation, groups)");
  private static final Kernel TO_INPUT =
      Kernel.of(
          "g: Tensor, w: Tensor, shape: List[int], " + GEOMETRY,
          """
      x = torch.expand(torch.new_empty(g, [1]), shape)
      (torch.convolution_backward(g, x, w, None, stride, padding, dilation, False, [0, 0], groups, [True, False, False]))[0]
      """);
  private static final Kernel TO_FILTERS =
      Kernel.of(
          "g: Tensor, x: Tensor, shape: List[int], " + GEOMETRY,
          """
      w = torch.expand(torch.new_empty(g, [1]), shape)
      (torch.convolution_backward(g, x, w, None, stride, padding, dilation, False, [0, 0], groups, [False, True, False]))[1]
      """);

  private static final String WINDOW = "window: List[int], stride: List[int], padding: List[int]";
  private static final Kernel ARG_MAX =
      Kernel.of(
          "x: Tensor, " + WINDOW,
          "torch.type_as((torch.max_pool2d_with_indices(torch.detach(x), window, stride, padding))[1], torch.new_empty(x, [0], dtype=7))");
  private static final Kernel AVERAGE =
      Kernel.of("x: Tensor, " + WINDOW, "torch.avg_pool2d(x, window, stride, padding)");
  private static final Kernel SPREAD =
      Kernel.of(
          "g: Tensor, shape: List[int], " + WINDOW,
          "torch.avg_pool2d_backward(g, torch.new_empty(g, shape), window, stride, padding, False, True, None)");

  static {
    CpuConvolutions.ensureSound();
  }

  private ImageOps() {}

  /** Cross-correlates images with filters shaped (filters, channels, height, width). */
  public static Tensor conv2d(Tensor images, Tensor filters) {
    return conv2d(images, filters, new Shape(1, 1), new Shape(0, 0), new Shape(1, 1), 1);
  }

  /** Cross-correlates images with filters shaped (filters, channels / groups, height, width). */
  public static Tensor conv2d(
      Tensor images, Tensor filters, Shape stride, Shape padding, Shape dilation, int groups) {
    if (images.rank() != 4 || filters.rank() != 4) {
      throw Failures.shapes("conv2d", "both need four axes", images, filters);
    }
    return new Geometry(images.shape(), filters.shape(), stride, padding, dilation, groups)
        .convolve(images, filters);
  }

  /** Returns the largest value in each window. Of equal values, the first gets the derivative. */
  public static Tensor maxPool2d(Tensor images, Shape window, Shape stride, Shape padding) {
    Tensor winners =
        Primitive.constant(
                "maxPool2d",
                Primitive.calling(
                    ARG_MAX, window.getShape(), stride.getShape(), padding.getShape()))
            .apply(requireImages("maxPool2d", images));
    long[] planes = {images.size(0), images.size(1), -1};
    NDArray positions = winners.reshape(planes).array().toType(DataType.INT64, false);
    return images.reshape(planes).gatherAlong(2, positions).reshape(winners.shape());
  }

  /** Returns the mean of each window. Padding counts as zeros. */
  public static Tensor avgPool2d(Tensor images, Shape window, Shape stride, Shape padding) {
    Primitive spread =
        Primitive.linear(
            "avgPool2d",
            Primitive.calling(
                SPREAD,
                images.shape().getShape(),
                window.getShape(),
                stride.getShape(),
                padding.getShape()),
            g -> avgPool2d(g, window, stride, padding));
    return Primitive.linear(
            "avgPool2d",
            Primitive.calling(AVERAGE, window.getShape(), stride.getShape(), padding.getShape()),
            spread::apply)
        .apply(requireImages("avgPool2d", images));
  }

  private static Tensor requireImages(String op, Tensor images) {
    Batching.refuse(images);
    if (images.rank() != 4) {
      throw Failures.shapes(op, "it needs four axes", images);
    }
    return images;
  }

  /** The three gradients of the trilinear form ⟨g, x ⋆ w⟩, which are each other's rules. */
  private record Geometry(
      Shape input, Shape filters, Shape stride, Shape padding, Shape dilation, int groups) {
    Tensor convolve(Tensor images, Tensor weights) {
      Batching.refuse(images, weights);
      Primitive.Forward forward =
          Primitive.calling(
              CONVOLVE, stride.getShape(), padding.getShape(), dilation.getShape(), groups);
      return Primitive.binary(
              "conv2d", forward, (g, x, w, y) -> toInput(g, w), (g, x, w, y) -> toFilters(g, x))
          .apply(images, weights);
    }

    Tensor toInput(Tensor cotangent, Tensor weights) {
      return Primitive.binary(
              "conv2d",
              adjoint(TO_INPUT, input),
              (x, g, w, y) -> convolve(x, w),
              (x, g, w, y) -> toFilters(g, x))
          .apply(cotangent, weights);
    }

    Tensor toFilters(Tensor cotangent, Tensor images) {
      return Primitive.binary(
              "conv2d",
              adjoint(TO_FILTERS, filters),
              (w, g, x, y) -> convolve(x, w),
              (w, g, x, y) -> toInput(g, w))
          .apply(cotangent, images);
    }

    private Primitive.Forward adjoint(Kernel kernel, Shape result) {
      return Primitive.calling(
          kernel,
          result.getShape(),
          stride.getShape(),
          padding.getShape(),
          dilation.getShape(),
          groups);
    }
  }
}
