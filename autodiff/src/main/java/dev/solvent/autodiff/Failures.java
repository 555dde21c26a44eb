package dev.solvent.autodiff;

import ai.djl.engine.EngineException;
import dev.solvent.autodiff.internal.Kernel;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The exceptions of ops. Each names the op and what it was given. */
final class Failures {
  private static final Pattern NUMERICAL =
      Pattern.compile("singular|is zero|positive-definite|failed to converge|non-finite");

  private Failures() {}

  static IllegalArgumentException shapes(String op, String rule, Tensor... inputs) {
    return new IllegalArgumentException(describe(op, inputs) + rule);
  }

  static IllegalArgumentException mixedTypes(String op, Tensor a, Tensor b) {
    return new IllegalArgumentException(
        op
            + " mixes "
            + a.dataType()
            + " and "
            + b.dataType()
            + ". Convert one with toType. DJL makes float32 by default, and a solve is in float64 unless it starts at a float32 point.");
  }

  static RuntimeException inKernel(String op, Tensor[] inputs, EngineException cause) {
    String reason = Kernel.reason(cause);
    if (reason.contains("allocate memory") || reason.contains("out of memory")) {
      return new EngineException(describe(op, inputs) + reason, cause);
    }
    if (NUMERICAL.matcher(reason).find()) {
      ArithmeticException failure = new ArithmeticException(describe(op, inputs) + reason);
      failure.initCause(cause);
      return failure;
    }
    return new IllegalArgumentException(describe(op, inputs) + reason, cause);
  }

  static ArithmeticException notDefinite(String op, Tensor a, boolean semi, double lowest) {
    return new ArithmeticException(
        describe(op, new Tensor[] {a})
            + "the matrix must be positive "
            + (semi ? "semidefinite" : "definite")
            + ", but it has the eigenvalue "
            + lowest);
  }

  static IllegalStateException freed() {
    return new IllegalStateException(
        "This Tensor has been freed: it outlived the evaluation that made it, or its NDManager was closed. Compute constants before the evaluation, and copy values out with toDoubles().");
  }

  static IllegalStateException foreign() {
    return new IllegalStateException(
        "This Tensor belongs to an evaluation on another thread, or to one that encloses this one. Keep an objective on one thread, and nest derivatives with the methods of Autodiff that take Tensors.");
  }

  private static String describe(String op, Tensor[] inputs) {
    String shapes =
        Arrays.stream(inputs).map(x -> x.shape().toString()).collect(Collectors.joining(" and "));
    return op + " of " + (inputs.length == 1 ? "shape " : "shapes ") + shapes + ": ";
  }
}
