package dev.solvent.autodiff;

import dev.solvent.autodiff.internal.Shortcuts;
import org.jspecify.annotations.Nullable;

/** Products of vectors and matrices. */
final class Products {
  private static final int THIN = 32;

  // A transposed factor gets its cotangent as a transpose too, so that later sums run along memory.
  private static final Primitive MAT_MUL =
      Primitive.binary(
          "matMul",
          "torch.matmul(a, b)",
          Shortcuts.binary("torchMatmul"),
          (g, a, b, y) ->
              sourceOfTranspose(a) == null
                  ? g.matMul(b.matrixTranspose())
                  : b.matMul(g.matrixTranspose()).matrixTranspose(),
          (g, a, b, y) ->
              sourceOfTranspose(b) == null
                  ? a.matrixTranspose().matMul(g)
                  : g.matrixTranspose().matMul(a).matrixTranspose());

  // Seen as ops of one input, XᵀX and XXᵀ need one product on the way back instead of two.
  private static final Primitive COLUMN_GRAM =
      Primitive.unary(
          "matMul",
          "torch.matmul(torch.transpose(x, -1, -2), x)",
          (g, x, y) -> x.matMul(g.add(g.matrixTranspose())));
  private static final Primitive ROW_GRAM =
      Primitive.unary(
          "matMul", "torch.matmul(x, torch.transpose(x, -1, -2))", (g, x, y) -> rowGramRule(g, x));

  private static final Primitive DOT =
      Primitive.binary(
          "dot",
          "torch.dot(torch.reshape(a, [-1]), torch.reshape(b, [-1]))",
          Shortcuts.dot(),
          (g, a, b, y) -> b.mul(g),
          (g, a, b, y) -> a.mul(g));
  private static final Primitive SQUARED_NORM =
      Primitive.unary(
          "dot",
          """
      flat = torch.reshape(x, [-1])
      torch.dot(flat, flat)
      """,
          Shortcuts.dot(),
          (g, x, y) -> x.mul(g.mul(2)));

  private Products() {}

  @SuppressWarnings("ReferenceEquality")
  static Tensor matMul(Tensor a, Tensor b) {
    if (a.rank() == 0 || b.rank() == 0 || a.size(-1) != b.size(b.rank() == 1 ? 0 : -2)) {
      throw Failures.shapes("matMul", "the left needs as many columns as the right has rows", a, b);
    }
    if (b.rank() == 1) {
      return a.rank() == 1 ? dot(a, b) : matMul(a, b.expandDims(1)).squeeze(-1);
    } else if (a.rank() == 1) {
      return matMul(a.expandDims(0), b).squeeze(-2);
    } else if (sourceOfTranspose(a) == b) {
      return COLUMN_GRAM.apply(b);
    } else if (sourceOfTranspose(b) == a) {
      return ROW_GRAM.apply(a);
    }
    return MAT_MUL.apply(a, b);
  }

  @SuppressWarnings("ReferenceEquality")
  static Tensor dot(Tensor a, Tensor b) {
    if (!a.shape().equals(b.shape())) {
      throw Failures.shapes("dot", "the shapes must be equal; matMul is the matrix product", a, b);
    }
    if (a.isMember() || b.isMember()) {
      return a.mul(b).sum();
    }
    return a == b ? SQUARED_NORM.apply(a) : DOT.apply(a, b);
  }

  static Tensor outer(Tensor a, Tensor b) {
    if (a.rank() != 1 || b.rank() != 1) {
      throw Failures.shapes("outer", "it needs two vectors", a, b);
    }
    return a.expandDims(1).matMul(b.expandDims(0));
  }

  /** (g + gᵀ) X. For a thin X, a second product costs less than writing that large sum out. */
  private static Tensor rowGramRule(Tensor g, Tensor x) {
    if (x.size(-1) > THIN || x.size(-2) < 8 * x.size(-1)) {
      return g.add(g.matrixTranspose()).matMul(x);
    }
    Tensor wide = x.matrixTranspose();
    return wide.matMul(g).add(wide.matMul(g.matrixTranspose())).matrixTranspose();
  }

  @SuppressWarnings("ReferenceEquality")
  private static @Nullable Tensor sourceOfTranspose(Tensor x) {
    return x.node != null && x.node.primitive == Layout.MATRIX_TRANSPOSE ? x.node.input(0) : null;
  }
}
