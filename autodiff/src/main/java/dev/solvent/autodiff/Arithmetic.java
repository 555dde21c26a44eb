package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Shortcuts;

/** Sums, products, quotients and powers, element by element. */
final class Arithmetic {
  static final Primitive ADD =
      Primitive.binary(
          "add",
          "torch.add(a, b)",
          Shortcuts.binary("torchAdd"),
          (g, a, b, y) -> g,
          (g, a, b, y) -> g);
  static final Primitive SUB =
      Primitive.binary(
          "sub",
          "torch.sub(a, b)",
          Shortcuts.binary("torchSub"),
          (g, a, b, y) -> g,
          (g, a, b, y) -> Reductions.sumTo(g, b.shape()).neg());
  static final Primitive MUL =
      Primitive.binary(
          "mul",
          "torch.mul(a, b)",
          Shortcuts.binary("torchMul"),
          (g, a, b, y) -> g.mul(b),
          (g, a, b, y) -> g.mul(a));
  static final Primitive DIV =
      Primitive.binary(
          "div",
          "torch.div(a, b)",
          Shortcuts.binary("torchTrueDivide"),
          (g, a, b, y) -> g.div(b),
          (g, a, b, y) -> Reductions.sumTo(scaledProduct(g, y, -1), b.shape()).div(b));
  static final Primitive NEG =
      Primitive.unary("neg", "torch.neg(x)", Shortcuts.unary("torchNeg"), (g, x, y) -> g.neg());
  static final Primitive SQUARE =
      Primitive.unary(
          "square",
          "torch.mul(x, x)",
          Shortcuts.binary("torchMul"),
          (g, x, y) -> scaledProduct(g, x, 2));

  // Where the base is 0, each rule swaps in a 1 that gives the limit instead of 0 times infinity.
  static final Primitive POW =
      Primitive.binary(
          "pow",
          "torch.pow(a, b)",
          (g, a, b, y) -> g.mul(b).mul(a.add(a.eq(0).mul(b.eq(0))).pow(b.sub(1))),
          (g, a, b, y) -> g.mul(y).mul(a.add(a.eq(0)).log()));

  private static final Kernel SHIFT = Kernel.of("x: Tensor, c: float", "torch.add(x, c)");
  private static final Kernel SCALE =
      Kernel.of("x: Tensor, c: float", "torch.mul(x, c)", Shortcuts.scale());
  private static final Kernel DIVIDE = Kernel.of("x: Tensor, c: float", "torch.div(x, c)");
  private static final Kernel ADD_SCALED =
      Kernel.of(
          "a: Tensor, b: Tensor, c: float", "torch.add(a, b, alpha=c)", Shortcuts.addScaled());
  private static final Kernel SCALED_PRODUCT =
      Kernel.of(
          "a: Tensor, b: Tensor, c: float",
          "torch.addcmul(torch.new_zeros(a, annotate(List[int], [])), a, b, value=c)");

  // libtorch multiplies out powers up to 3, and takes logarithms beyond.
  private static final Kernel POWER =
      Kernel.of(
          "x: Tensor, p: float",
          "torch.square(torch.square(x)) if torch.eq(p, 4.0) else torch.pow(x, p)");

  private Arithmetic() {}

  static Tensor add(Tensor x, double c) {
    return Primitive.linear("add", Primitive.calling(SHIFT, c), g -> g).apply(x);
  }

  static Tensor mul(Tensor x, double c) {
    return Primitive.linear("mul", Primitive.calling(SCALE, c), g -> g.mul(c)).apply(x);
  }

  static Tensor div(Tensor x, double c) {
    return Primitive.linear("div", Primitive.calling(DIVIDE, c), g -> g.div(c)).apply(x);
  }

  static Tensor addScaled(Tensor left, Tensor right, double c) {
    return Primitive.binary(
            "addScaled",
            Primitive.calling(ADD_SCALED, c),
            (g, a, b, y) -> g,
            (g, a, b, y) -> g.mul(c))
        .apply(left, right);
  }

  /** c a b, in one pass over memory. */
  static Tensor scaledProduct(Tensor left, Tensor right, double c) {
    return Primitive.binary(
            "mul",
            Primitive.calling(SCALED_PRODUCT, c),
            (g, a, b, y) -> scaledProduct(g, b, c),
            (g, a, b, y) -> scaledProduct(g, a, c))
        .apply(left, right);
  }

  static Tensor pow(Tensor base, double p) {
    if (p == 0) {
      return base.onesLike();
    } else if (p == 1) {
      return base;
    } else if (p == 2) {
      return base.square();
    }
    return Primitive.unary(
            "pow", Primitive.calling(POWER, p), (g, x, y) -> scaledProduct(g, x.pow(p - 1), p))
        .apply(base);
  }
}
