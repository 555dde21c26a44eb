package dev.solvent.autodiff;

/** The smooth functions of one variable, element by element. */
final class Elementary {
  static final Primitive SQRT =
      Primitive.unary("sqrt", "torch.sqrt(x)", (g, x, y) -> g.div(y).mul(0.5));
  static final Primitive CBRT =
      Primitive.unary(
          "cbrt",
          "torch.mul(torch.sign(x), torch.pow(torch.abs(x), 0.3333333333333333))",
          (g, x, y) -> g.div(y.square()).div(3));
  static final Primitive RECIPROCAL =
      Primitive.unary(
          "reciprocal",
          "torch.reciprocal(x)",
          (g, x, y) -> Arithmetic.scaledProduct(g, y.square(), -1));
  static final Primitive EXP = Primitive.unary("exp", "torch.exp(x)", (g, x, y) -> g.mul(y));
  static final Primitive EXPM1 =
      Primitive.unary("expm1", "torch.expm1(x)", (g, x, y) -> g.mul(x.exp()));
  static final Primitive LOG = Primitive.unary("log", "torch.log(x)", (g, x, y) -> g.div(x));
  static final Primitive LOG1P =
      Primitive.unary("log1p", "torch.log1p(x)", (g, x, y) -> g.div(x.add(1)));

  static final Primitive SIN = Primitive.unary("sin", "torch.sin(x)", (g, x, y) -> g.mul(x.cos()));
  static final Primitive COS =
      Primitive.unary("cos", "torch.cos(x)", (g, x, y) -> Arithmetic.scaledProduct(g, x.sin(), -1));
  static final Primitive TAN =
      Primitive.unary("tan", "torch.tan(x)", (g, x, y) -> g.mul(y.square().add(1)));
  static final Primitive ASIN =
      Primitive.unary("asin", "torch.asin(x)", (g, x, y) -> g.div(oneMinusSquare(x).sqrt()));
  static final Primitive ACOS =
      Primitive.unary("acos", "torch.acos(x)", (g, x, y) -> g.div(oneMinusSquare(x).sqrt()).neg());
  static final Primitive ATAN =
      Primitive.unary("atan", "torch.atan(x)", (g, x, y) -> g.div(x.square().add(1)));
  static final Primitive ATAN2 =
      Primitive.binary(
          "atan2",
          "torch.atan2(a, b)",
          (g, a, b, y) -> g.mul(b).div(a.square().add(b.square())),
          (g, a, b, y) -> g.mul(a).div(a.square().add(b.square())).neg());

  static final Primitive SINH =
      Primitive.unary("sinh", "torch.sinh(x)", (g, x, y) -> g.mul(x.cosh()));
  static final Primitive COSH =
      Primitive.unary("cosh", "torch.cosh(x)", (g, x, y) -> g.mul(x.sinh()));
  static final Primitive TANH =
      Primitive.unary("tanh", "torch.tanh(x)", (g, x, y) -> g.mul(oneMinusSquare(y)));
  static final Primitive ASINH =
      Primitive.unary("asinh", "torch.asinh(x)", (g, x, y) -> g.div(y.cosh()));
  static final Primitive ACOSH =
      Primitive.unary("acosh", "torch.acosh(x)", (g, x, y) -> g.div(y.sinh()));
  static final Primitive ATANH =
      Primitive.unary("atanh", "torch.atanh(x)", (g, x, y) -> g.div(oneMinusSquare(x)));

  static final Primitive SIGMOID =
      Primitive.unary("sigmoid", "torch.sigmoid(x)", (g, x, y) -> g.mul(y).mul(x.neg().sigmoid()));

  // Beyond 40, log(1 + eˣ) equals x in float64. libtorch's default of 20 would cost 7 digits.
  static final Primitive SOFTPLUS =
      Primitive.unary("softplus", "torch.softplus(x, 1, 40)", (g, x, y) -> g.mul(x.sigmoid()));

  private Elementary() {}

  private static Tensor oneMinusSquare(Tensor x) {
    return x.constant(1).sub(x.square());
  }
}
