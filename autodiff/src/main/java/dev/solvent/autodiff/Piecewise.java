package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.Kernel;

/** Comparisons, choices and the functions with corners that are built from them. */
final class Piecewise {
  static final Primitive LESS = comparison("lt", "lt");
  static final Primitive LESS_OR_EQUAL = comparison("lte", "le");
  static final Primitive GREATER = comparison("gt", "gt");
  static final Primitive GREATER_OR_EQUAL = comparison("gte", "ge");
  static final Primitive EQUAL = comparison("eq", "eq");
  static final Primitive SIGN =
      Primitive.constant("sign", Primitive.calling(Kernel.of("x: Tensor", "torch.sign(x)")));
  static final Primitive RELU =
      Primitive.unary("relu", "torch.relu(x)", (g, x, y) -> wherePositive(g, y));

  static final Primitive MAXIMUM =
      Primitive.binary(
          "maximum",
          "torch.maximum(a, b)",
          (g, a, b, y) -> winnersShare(g, a, b),
          (g, a, b, y) -> winnersShare(g, b, a));
  static final Primitive MINIMUM =
      Primitive.binary(
          "minimum",
          "torch.minimum(a, b)",
          (g, a, b, y) -> winnersShare(g, b, a),
          (g, a, b, y) -> winnersShare(g, a, b));

  private static final Primitive WHERE =
      Primitive.manyInputs(
          "where",
          Primitive.calling(
              Kernel.of("c: Tensor, a: Tensor, b: Tensor", "torch.where(torch.ne(c, 0), a, b)")),
          (g, inputs, y, i) -> {
            Tensor zero = g.constant(0);
            Tensor chosen = i == 1 ? where(inputs.get(0), g, zero) : where(inputs.get(0), zero, g);
            return Reductions.sumTo(chosen, inputs.get(i).shape());
          });

  private static final Kernel CLIP =
      Kernel.of("x: Tensor, low: float, high: float", "torch.clamp(x, low, high)");
  private static final Kernel WHERE_POSITIVE =
      Kernel.of("x: Tensor, gate: Tensor", "torch.threshold_backward(x, gate, 0)");

  private Piecewise() {}

  static Tensor where(Tensor condition, Tensor a, Tensor b) {
    return WHERE.apply(condition.isConstant() ? condition : condition.stopGradient(), a, b);
  }

  static Tensor clip(Tensor input, double low, double high) {
    if (!(low <= high)) {
      throw new IllegalArgumentException("clip needs low ≤ high, not " + low + " and " + high);
    }
    return Primitive.unary(
            "clip", Primitive.calling(CLIP, low, high), (g, x, y) -> wherePositive(g, x.eq(y)))
        .apply(input);
  }

  private static Tensor wherePositive(Tensor x, Tensor gate) {
    return Primitive.linear(
            "where",
            Primitive.calling(WHERE_POSITIVE, gate.checkedArray(Tape.active())),
            g -> wherePositive(g, gate))
        .apply(x);
  }

  /** All of g where a is above b, and half where they tie. */
  private static Tensor winnersShare(Tensor g, Tensor a, Tensor b) {
    Tensor share = a.gt(b).addScaled(a.eq(b), 0.5);
    return wherePositive(g, share).mul(share);
  }

  private static Primitive comparison(String name, String torchName) {
    return Primitive.constant(
        name,
        Primitive.calling(
            Kernel.of("a: Tensor, b: Tensor", "torch.type_as(torch." + torchName + "(a, b), a)")));
  }
}
