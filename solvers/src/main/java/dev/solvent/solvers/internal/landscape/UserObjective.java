package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The objective, with the user's own derivatives, if any, put on the tape as its rules. */
public record UserObjective(
    Function<List<Tensor>, Tensor> value,
    @Nullable UnaryOperator<Tensor> gradient,
    @Nullable BinaryOperator<Tensor> hessian) {
  /** The point, where it must have one part. */
  public static Tensor onlyPart(List<Tensor> parts) {
    if (parts.size() != 1) {
      throw new IllegalArgumentException(
          "A point of this manifold has "
              + parts.size()
              + " parts, so its functions take a list: use minimizeJointly and the other Jointly methods");
    }
    return parts.get(0);
  }

  /** How many orders of derivative it has without differences. */
  public int derivatives() {
    return gradient != null && hessian == null ? 1 : 2;
  }

  /** The value at a point. */
  public Tensor apply(List<Tensor> parts) {
    if (gradient == null && hessian == null) {
      return value.apply(parts);
    }
    if (parts.size() != 1) {
      throw new IllegalArgumentException(
          "withGradient and withHessian are for a point of one part. On a product, put your derivatives in an Operation.");
    }
    Operation slope =
        Operation.unary(
            "your gradient",
            x -> gradientAt(Tensor.of(x)).array(),
            (v, x, unused) ->
                Operation.linear(
                        "your Hessian",
                        u -> product(x.stopGradient(), Tensor.of(u)).array(),
                        u -> product(x.stopGradient(), Tensor.of(u)).array())
                    .apply(v));
    return Operation.unary(
            "the objective",
            x -> value.apply(Tensor.listOf(x)).array(),
            (g, x, y) -> slope.apply(x).mul(g.reshape()))
        .apply(parts.get(0));
  }

  private Tensor gradientAt(Tensor x) {
    Tensor result =
        gradient == null
            ? Tensor.of(Autodiff.gradient(point -> value.apply(List.of(point)), x.array()))
            : gradient.apply(x);
    return requireShape("gradient", result, x);
  }

  private Tensor product(Tensor x, Tensor v) {
    if (hessian != null) {
      return requireShape("Hessian product", hessian.apply(x, v), x);
    }
    return Differences.along(this::gradientAt, x, v);
  }

  /** Returns what the user computed, if it has the shape of the point. */
  public static Tensor requireShape(String what, Tensor result, Tensor point) {
    if (!result.shape().equals(point.shape())) {
      throw new IllegalArgumentException(
          "Your "
              + what
              + " has shape "
              + result.shape()
              + ", but the point has shape "
              + point.shape());
    }
    return result;
  }
}
