package dev.solvent.layers.internal.plain;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.AbstractBlock;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.internal.weights.Parameters;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A 2-D convolution whose kernel is composed so that it is orthogonal as an operator whenever its
 * factors have orthonormal rows or columns (Li and others' BCOP; with strides, Boissin and others'
 * AOC).
 *
 * <p>For a projector P = UᵀU, the two-tap filter P + z (I - P) is orthogonal at every frequency z.
 * A chain of those, on an input padded with zero channels, comes first. Then one matrix mixes each
 * patch of the size of the stride; as patches do not overlap, that is orthogonal too.
 */
public final class ComposedConvolution extends AbstractBlock {
  public static final String MIXING = "mixing";
  public static final String PROJECTORS = "projectors";

  // The kernel grows as (group, filter, row, column, channel). Every other filter delays the other
  // part, which keeps the kernel centred even where P is the whole of a single channel.
  private static final Kernel COMPOSE =
      Kernel.of(
          "factors: List[Tensor], groups: int, channels: int, stride: List[int], taps: List[int]",
          """
          kernel = torch.reshape(factors[0], [groups, torch.floordiv(torch.size(factors[0], 0), groups), stride[0], stride[1], -1])
          width = torch.size(kernel, 4)
          count = torch.add(taps[0], taps[1])
          if torch.gt(count, 0):
            bases = torch.unbind(torch.reshape(factors[1], [count, groups, -1, width]), 0)
            for i in range(count):
              flat = torch.reshape(kernel, [groups, -1, width])
              part = torch.reshape_as(torch.bmm(torch.bmm(flat, torch.transpose(bases[i], 1, 2)), bases[i]), kernel)
              rest = torch.sub(kernel, part)
              even = torch.eq(torch.remainder(i, 2), 0)
              down = torch.lt(i, taps[0])
              early = torch.pad(part if even else rest, [0, 0, 0, 0, 0, 1] if down else [0, 0, 0, 1])
              late = torch.pad(rest if even else part, [0, 0, 0, 0, 1, 0] if down else [0, 0, 1, 0])
              kernel = torch.add(early, late)
          torch.contiguous(torch.flatten(torch.permute(torch.narrow(kernel, 4, 0, channels), [0, 1, 4, 2, 3]), 0, 1))
          """);

  /** The sizes of the convolution. Circular padding wraps round, where the other adds zeros. */
  public record Layout(
      int filters,
      int groups,
      Shape kernel,
      Shape stride,
      Shape padding,
      Shape dilation,
      boolean circular,
      boolean bias) {
    /** Returns how many two-tap filters each group has along each axis. */
    public long[] taps() {
      return new long[] {kernel.get(0) - stride.get(0), kernel.get(1) - stride.get(1)};
    }

    /** Returns how many projectors there are in all. */
    public int projectors() {
      return groups * (int) (taps()[0] + taps()[1]);
    }

    /** Returns the plain block with a free kernel. */
    public Block unconstrained() {
      Block convolution =
          Conv2d.builder()
              .setFilters(filters)
              .setKernelShape(kernel)
              .optStride(stride)
              .optPadding(zeros())
              .optDilation(dilation)
              .optGroups(groups)
              .optBias(bias)
              .build();
      return circular
          ? new SequentialBlock().addAll(new CircularPadding(padding, stride), convolution)
          : convolution;
    }

    private Shape zeros() {
      return circular ? new Shape(0, 0) : padding;
    }
  }

  public final Layout layout;
  private final List<Parameter> factors = new ArrayList<>();
  private final @Nullable Parameter bias;

  /** Makes one with the given sizes. */
  public ComposedConvolution(Layout layout) {
    this.layout = layout;
    factors.add(addParameter(Parameters.weight(MIXING)));
    if (layout.projectors() > 0) {
      factors.add(addParameter(Parameters.weight(PROJECTORS)));
    }
    bias = layout.bias() ? addParameter(Parameters.bias("bias")) : null;
  }

  /** Returns the factors, of which the first stands where the kernel stands in an export. */
  public List<Parameter> factors() {
    return List.copyOf(factors);
  }

  /** Returns the plain block, with the kernel that the given values of the factors compose. */
  public Block folded(Function<Parameter, NDArray> values, NDManager manager) {
    Block plain = layout.unconstrained();
    List<Parameter> targets = plain.getParameters().values();
    DataType type = factors.get(0).getArray().getDataType();
    try (NDManager scratch = manager.newSubManager()) {
      NDList precise = new NDList();
      for (Parameter factor : factors) {
        try (NDArray value = values.apply(factor)) {
          precise.add(NativeArrays.copy(value, DataType.FLOAT64, scratch));
        }
      }
      targets.get(0).setArray(NativeArrays.copy(compose(precise, scratch), type, manager));
    }
    targets.get(0).freeze(!factors.get(0).requiresGradient());
    if (bias != null) {
      targets.get(1).setArray(values.apply(bias));
      targets.get(1).freeze(!bias.requiresGradient());
    }
    plain.initialize(manager, type, inputShapes);
    return plain;
  }

  /** Returns the output, with the kernel and the bias in the type that a function gives them. */
  public NDList convolve(
      ParameterStore store, NDList inputs, boolean training, UnaryOperator<NDArray> typed) {
    NDArray input = inputs.singletonOrThrow();
    if (input.getShape().dimension() != 4 || input.size(1) != inputShapes[0].get(1)) {
      throw new IllegalArgumentException(
          "OrthogonalConv2d was initialized for images of "
              + inputShapes[0].get(1)
              + " channels, but the input has shape "
              + input.getShape());
    }
    NDList values =
        new NDList(
            factors.stream()
                .map(factor -> store.getValue(factor, input.getDevice(), training))
                .toList());
    return Conv2d.conv2d(
        layout.circular() ? CircularPadding.pad(input, layout.padding(), layout.stride()) : input,
        typed.apply(compose(values, input.getManager())),
        bias == null ? null : typed.apply(store.getValue(bias, input.getDevice(), training)),
        layout.stride(),
        layout.zeros(),
        layout.dilation(),
        layout.groups());
  }

  @Override
  protected NDList forwardInternal(
      ParameterStore store,
      NDList inputs,
      boolean training,
      @Nullable PairList<String, Object> params) {
    return convolve(store, inputs, training, UnaryOperator.identity());
  }

  /** The chain is as wide as it can be while the mixing stays as wide or tall as the whole. */
  @Override
  protected void prepare(Shape[] inputs) {
    if (inputs[0].dimension() != 4 || inputs[0].get(1) % layout.groups() != 0) {
      throw new IllegalArgumentException(
          "An OrthogonalConv2d with "
              + layout.groups()
              + " groups cannot take an input of shape "
              + inputs[0]);
    }
    long channels = inputs[0].get(1) / layout.groups();
    long patch = layout.stride().size();
    long width =
        layout.projectors() == 0
            ? channels
            : Math.max(channels, layout.filters() / layout.groups() / patch);
    factors.get(0).setShape(new Shape(layout.filters(), patch * width));
    if (layout.projectors() > 0) {
      factors.get(1).setShape(new Shape(layout.projectors() * Math.max(1, width / 2), width));
    }
    if (bias != null) {
      bias.setShape(new Shape(layout.filters()));
    }
  }

  @Override
  public Shape[] getOutputShapes(Shape[] inputs) {
    return layout.unconstrained().getOutputShapes(inputs);
  }

  private NDArray compose(NDList values, NDManager manager) {
    return COMPOSE.array(
        manager,
        values,
        layout.groups(),
        inputShapes[0].get(1) / layout.groups(),
        layout.stride().getShape(),
        layout.taps());
  }
}
