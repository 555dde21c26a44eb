package dev.solvent.benchmarks;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Linearization;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Map;
import java.util.stream.Stream;

/** What derivatives cost, in units of the value. */
final class TapeBenchmarks {
  private static final int CHAIN = 2000;

  private TapeBenchmarks() {}

  static void run() {
    try (NDManager manager = NDManager.newBaseManager()) {
      NDArray x = NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(1000, 50), 1);
      NDArray v = NativeArrays.gaussian(manager, DataType.FLOAT64, x.getShape(), 2);
      Tensor c = Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(50, 50), 3));
      Objective f =
          m ->
              m.matMul(c)
                  .dot(m)
                  .add(m.transpose().matMul(m).square().sum())
                  .add(m.square().sum(1).log1p().sum());
      Linearization<NDArray> recorded = Autodiff.linearize(f, x);
      Rounds matrix =
          Rounds.of(
              9,
              150,
              Map.of(
                  "value",
                  () -> Autodiff.value(f, x),
                  "gradient",
                  () -> Autodiff.gradient(f, x).close(),
                  "reused product",
                  () -> recorded.hvp(v).close()));
      matrix.printRatio("gradient", "value");
      matrix.printRatio("reused product", "gradient");

      // The value is nearly all work on constants, which the gradient must not repeat.
      Tensor big =
          Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(400, 400), 4));
      Objective mostlyConstant = m -> big.matMul(big).sum().mul(m.get(0, 0));
      Rounds.of(
              5,
              20,
              Map.of(
                  "value, mostly constants",
                  () -> Autodiff.value(mostlyConstant, x),
                  "its gradient",
                  () -> Autodiff.gradient(mostlyConstant, x).close()))
          .printRatio("its gradient", "value, mostly constants");

      NDArray tiny = manager.ones(new Shape(1), DataType.FLOAT64);
      Objective chain = m -> Stream.iterate(m, Tensor::sin).skip(CHAIN).findFirst().orElseThrow();
      Rounds ops =
          Rounds.of(
              9,
              20,
              Map.of(
                  "plain",
                  () -> Autodiff.value(chain, tiny),
                  "recorded",
                  () -> Autodiff.linearize(chain, tiny).close()));
      Rounds.print(
          "  an op takes %.2f µs, and recording it %.2f µs more",
          1e6 * ops.median("plain") / CHAIN,
          1e6 * (ops.median("recorded") - ops.median("plain")) / CHAIN);
    }
  }
}
