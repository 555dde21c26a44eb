package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The singular values of a convolution as an operator, in float64, for images of any size.
 *
 * <p>A strided convolution is an unstrided one on patches. That acts on each frequency ω alone, as
 * a matrix K(ω). With zero padding it is a part of the convolution over the whole plane, and with
 * circular padding it has some of the frequencies, so the largest ‖K(ω)‖ bounds both.
 */
public final class ConvolutionSpectrum {
  /** Frequencies sampled for each tap but one. With 8, a sample is within 2% of any peak. */
  private static final int FINENESS = 8;

  /** A bound that is within this of a lower bound is not worth sampling for. */
  private static final double TIGHT = 1.001;

  /** Beyond this many complex numbers, a quarter of a gigabyte, the looser bound has to do. */
  private static final long MOST_SAMPLED = 1 << 24;

  private static final String GRAM =
      """
      k = torch.fft_fftn(taps, sizes, axes)
      adjoint = torch.conj(torch.transpose(k, -1, -2))
      gram = torch.matmul(k, adjoint) if torch.le(torch.size(k, -2), torch.size(k, -1)) else torch.matmul(adjoint, k)
      """;

  // The Gram matrix is the sum of R(d) exp(iωd) over the lags d. Orthogonality is R(0) = I alone.
  private static final Kernel BY_LAGS =
      onGram(
          """
          lags = torch.flatten(torch.real(torch.fft_ifftn(gram, sizes, axes)), 1, -3)
          level = torch.select(lags, 1, 0)
          others = torch.linalg_vector_norm(torch.slice(lags, 1, 1), 2, [2, 3])
          top = torch.select(torch.linalg_eigvalsh(level), 1, -1)
          eye = torch.eye(torch.size(level, 1), dtype=7, device=ops.prim.device(level))
          defect = torch.hypot(torch.linalg_vector_norm(torch.sub(level, eye)), torch.linalg_vector_norm(others))
          [float(torch.max(top)), float(torch.max(torch.add(top, torch.sum(others, [1])))), float(defect)]
          """);
  private static final Kernel BY_SAMPLES = onGram("float(torch.max(torch.linalg_eigvalsh(gram)))");

  private ConvolutionSpectrum() {}

  /** Returns an upper bound on the largest singular value. The kernel has DJL's layout. */
  public static double normBound(NDArray kernel, Shape stride, Shape dilation, int groups) {
    try (Workspace scratch = Workspace.temporary(kernel.getManager())) {
      Tensor taps = onPatches(kernel, stride, dilation, groups);
      double[] squares = byLags(taps);
      long[] sizes = alongAxes(taps, count -> Math.max(1, FINENESS * (count - 1)));
      long entries = taps.size(0) * new Shape(sizes).size() * taps.size(-2) * taps.size(-1);
      if (squares[1] <= TIGHT * squares[0] || entries > MOST_SAMPLED) {
        return Math.sqrt(squares[1]);
      }
      // A trigonometric polynomial of degree n falls from its peak no faster than cos(nω).
      long curved = Arrays.stream(sizes).filter(size -> size > 1).count();
      double sampled = Math.sqrt(BY_SAMPLES.number(taps.array(), sizes, axes(taps)));
      return Math.min(
          Math.sqrt(squares[1]),
          sampled / Math.pow(Math.cos(Math.PI / (2 * FINENESS)), (double) curved));
    }
  }

  /** Returns ‖KKᵀ - I‖ on the smaller side, as a root mean square over the frequencies. */
  public static double defect(NDArray kernel, Shape stride, Shape dilation, int groups) {
    try (Workspace scratch = Workspace.temporary(kernel.getManager())) {
      return byLags(onPatches(kernel, stride, dilation, groups))[2];
    }
  }

  private static double[] byLags(Tensor taps) {
    return BY_LAGS.numbers(taps.array(), alongAxes(taps, count -> 2 * count - 1), axes(taps));
  }

  /**
   * The kernel as (group, taps..., filter, channel and place in a patch). Dilation changes no
   * singular value, and where there is any, the stride is left out, which can only raise them.
   */
  private static Tensor onPatches(NDArray kernel, Shape stride, Shape dilation, int groups) {
    int dimensions = stride.dimension();
    Tensor padded = Tensor.of(kernel).stopGradient().toType(DataType.FLOAT64);
    Shape split = new Shape(groups, padded.size(0) / groups, padded.size(1));
    for (int axis = 0; axis < dimensions; axis++) {
      long step = dilation.get(axis) == 1 ? stride.get(axis) : 1;
      padded = padded.pad(2 + axis, 0, Math.floorMod(-padded.size(2 + axis), step));
      split = split.add(padded.size(2 + axis) / step, step);
    }
    int[] order =
        Stream.of(
                IntStream.of(0),
                IntStream.range(0, dimensions).map(axis -> 3 + 2 * axis),
                IntStream.of(1, 2),
                IntStream.range(0, dimensions).map(axis -> 4 + 2 * axis))
            .flatMapToInt(part -> part)
            .toArray();
    Tensor ordered = padded.reshape(split).transpose(order);
    return ordered.reshape(ordered.shape().slice(0, dimensions + 2).add(-1).getShape());
  }

  private static long[] axes(Tensor taps) {
    return LongStream.range(1, taps.rank() - 2).toArray();
  }

  private static long[] alongAxes(Tensor taps, LongUnaryOperator ofCount) {
    return Arrays.stream(axes(taps))
        .map(axis -> ofCount.applyAsLong(taps.size((int) axis)))
        .toArray();
  }

  private static Kernel onGram(String body) {
    return Kernel.of("taps: Tensor, sizes: List[int], axes: List[int]", GRAM + body);
  }
}
