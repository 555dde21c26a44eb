package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Parameter;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.optimizers.internal.Resumable;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** A DJL optimizer that keeps its state in a {@link StateTable}. */
abstract class TableOptimizer extends Optimizer implements Resumable.Owner {
  private static final Kernel FILL = Kernel.of("x: Tensor, value: float", "torch.fill_(x, value)");

  private final StateTable table = new StateTable();
  private final String name;
  private final List<String> slots;

  /** The most steps that any weight has taken, which is what a learning-rate tracker is told. */
  private long clock;

  TableOptimizer(String name, List<String> slots) {
    super(Optimizer.adam());
    this.name = name;
    this.slots = slots;
  }

  /** Sets a new slot, which starts as a copy of the weight. */
  abstract void initialize(NDArray slot);

  abstract void step(
      String parameterId, NDArray weight, NDArray gradient, WeightState state, long clock);

  @Override
  @SuppressWarnings("ReferenceEquality")
  public final synchronized void update(String parameterId, NDArray weight, NDArray gradient) {
    NativeArrays.torchType(weight.getDataType());
    boolean fits = gradient.getShape().equals(weight.getShape());
    try (TorchAutograd paused = TorchAutograd.paused()) {
      WeightState state = table.of(parameterId, weight, slots.size(), this::initialize);
      if (!fits
          || state.slots.stream()
              .anyMatch(
                  slot ->
                      !slot.getShape().equals(weight.getShape())
                          || slot.getDataType() != weight.getDataType())) {
        throw new IllegalArgumentException(
            "The weight "
                + parameterId
                + " has shape "
                + weight.getShape()
                + ", which its gradient, of shape "
                + gradient.getShape()
                + ", or its earlier state does not match");
      }
      clock = Math.max(clock, ++state.count);
      // DJL stands in float32 zeros for a gradient that no backward pass has reached.
      NDArray typed = gradient.toType(weight.getDataType(), false);
      step(parameterId, weight, typed, state, clock);
      if (typed != gradient) {
        typed.close();
      }
      // DJL hands over a copy, and leaves it to the optimizer to clear the real gradient.
      JniUtils.zeroGrad((PtNDArray) weight);
    }
  }

  static void fill(NDArray array, double value) {
    FILL.run(array, value);
  }

  @Override
  public Resumable state() {
    return new Resumable() {
      @Override
      public String kind() {
        return name + slots;
      }

      @Override
      public void save(
          Map<String, Parameter> parameters,
          BiConsumer<String, Long> counts,
          BiConsumer<String, NDArray> arrays) {
        parameters.forEach(
            (key, parameter) -> {
              WeightState state = table.find(parameter.getId(), parameter.getArray());
              if (state != null) {
                counts.accept(key, state.count);
                IntStream.range(0, slots.size())
                    .forEach(i -> arrays.accept(key + "/" + slots.get(i), state.slots.get(i)));
              }
            });
      }

      @Override
      public void restore(
          Map<String, Parameter> parameters,
          Map<String, Long> counts,
          BiConsumer<String, NDArray> fill) {
        clock = 0;
        parameters.forEach(
            (key, parameter) -> {
              table.remove(parameter.getId(), parameter.getArray());
              Long count = counts.get(key);
              if (count != null) {
                WeightState state =
                    table.of(parameter.getId(), parameter.getArray(), slots.size(), slot -> {});
                state.count = count;
                clock = Math.max(clock, count);
                IntStream.range(0, slots.size())
                    .forEach(i -> fill.accept(key + "/" + slots.get(i), state.slots.get(i)));
              }
            });
      }
    };
  }
}
