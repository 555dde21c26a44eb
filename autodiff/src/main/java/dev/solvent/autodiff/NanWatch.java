package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.internal.Kernel;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The opt-in check that stops at the first op to make a NaN. */
final class NanWatch {
  private static final ThreadLocal<@Nullable NanWatch> CURRENT = new ThreadLocal<>();
  private static final Kernel HAS_NAN = Kernel.of("x: Tensor", "float(torch.any(torch.isnan(x)))");

  private final Deque<String> rules = new ArrayDeque<>();

  private NanWatch() {}

  static <T> T during(Supplier<T> code) {
    NanWatch outer = CURRENT.get();
    CURRENT.set(new NanWatch());
    try {
      return code.get();
    } finally {
      CURRENT.set(outer);
    }
  }

  static <T> T inDerivativeOf(String op, Supplier<T> rule) {
    NanWatch watch = CURRENT.get();
    if (watch == null) {
      return rule.get();
    }
    watch.rules.push(op);
    try {
      return rule.get();
    } finally {
      watch.rules.pop();
    }
  }

  static void check(String op, NDArray[] inputs, NDArray[] results) {
    NanWatch watch = CURRENT.get();
    if (watch == null || !anyNan(results)) {
      return;
    }
    String where =
        watch.rules.isEmpty() ? op : "The derivative of " + watch.rules.peek() + ", in " + op + ",";
    String shapes =
        Arrays.stream(inputs)
            .map(x -> x.getShape().toString())
            .collect(Collectors.joining(" and "));
    throw new ArithmeticException(
        where
            + (anyNan(inputs) ? " was given a NaN" : " made a NaN")
            + "; its input has shape "
            + shapes);
  }

  private static boolean anyNan(NDArray[] arrays) {
    return Arrays.stream(arrays).anyMatch(array -> HAS_NAN.number(array) != 0);
  }
}
