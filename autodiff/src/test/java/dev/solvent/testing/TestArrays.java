package dev.solvent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.NativeArrays;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Seeded arrays, and comparison of arrays by relative error. */
public final class TestArrays {
  private TestArrays() {}

  /** Float64 values, uniform from -1 to 1. */
  public static NDArray random(NDManager manager, long seed, long... shape) {
    double[] values = new SplittableRandom(seed).doubles(new Shape(shape).size(), -1, 1).toArray();
    return NativeArrays.of(manager, DataType.FLOAT64, new Shape(shape), values);
  }

  public static void assertClose(NDArray actual, NDArray expected, double tolerance) {
    assertThat(actual.getShape()).isEqualTo(expected.getShape());
    assertClose(NativeArrays.toDoubles(actual), NativeArrays.toDoubles(expected), tolerance);
  }

  /** The tolerance is relative to the largest expected magnitude, or to 1 if that is more. */
  public static void assertClose(double[] actual, double[] expected, double tolerance) {
    assertThat(actual).hasSameSizeAs(expected);
    double allowed = tolerance * Arrays.stream(expected).map(Math::abs).reduce(1, Math::max);
    for (int i = 0; i < expected.length; i++) {
      if (!(Math.abs(actual[i] - expected[i]) <= allowed)) {
        throw new AssertionError(
            "Element " + i + " is " + actual[i] + ", not within " + allowed + " of " + expected[i]);
      }
    }
  }
}
