package dev.solvent.autodiff;

import ai.djl.engine.EngineException;
import dev.solvent.autodiff.internal.Kernel;
import org.jspecify.annotations.Nullable;

/**
 * The kernels and derivative rules of the Cholesky, eigen, QR and singular value factorisations.
 */
final class Factorizations {
  static final Primitive CHOLESKY =
      Primitive.unary("cholesky", "torch.linalg_cholesky(x)", Factorizations::choleskyRule);
  static final Primitive EIGH =
      new Primitive(
          "eigh",
          ofFiniteMatrix(
              """
      values, vectors = torch.linalg_eigh(x)
      [values, vectors]
      """),
          (node, g, wanted) -> new Tensor[] {eighRule(node, g[0], g[1])});
  static final Primitive TALL_QR =
      new Primitive(
          "qr",
          Primitive.calling(
              Kernel.of(
                  "x: Tensor",
                  """
      q, r = torch.linalg_qr(x)
      pivots = torch.detach(torch.diagonal(r, 0, -2, -1))
      signs = torch.copysign(torch.ones_like(pivots), pivots)
      [torch.mul(q, torch.unsqueeze(signs, -2)), torch.mul(r, torch.unsqueeze(signs, -1))]
      """)),
          (node, g, wanted) -> new Tensor[] {qrRule(node, g[0], g[1])});
  static final Primitive SVD =
      new Primitive(
          "svd",
          ofFiniteMatrix(
              """
      u, values, vt = torch.linalg_svd(x, False)
      [u, values, torch.transpose(vt, -1, -2)]
      """),
          (node, g, wanted) -> new Tensor[] {svdRule(node, g[0], g[1], g[2])});

  private static final Kernel ALL_FINITE =
      Kernel.of("x: Tensor", "float(torch.all(torch.isfinite(x)))");

  private Factorizations() {}

  /** L⁻ᵀ Φ(Lᵀg) L⁻¹, where Φ keeps the lower triangle and halves the diagonal. */
  private static Tensor choleskyRule(Tensor g, Tensor a, Tensor l) {
    Tensor upper = l.matrixTranspose();
    Tensor product = upper.matMul(g);
    Tensor phi = product.lowerTriangle().add(product.lowerTriangle(-1)).mul(0.5);
    return LinearAlgebra.solveUpper(upper, LinearAlgebra.solveUpper(upper, phi).matrixTranspose())
        .matrixTranspose();
  }

  /** V (diag(gλ) + F ∘ Vᵀ gV) Vᵀ, where F has the reciprocal gaps. */
  private static Tensor eighRule(Node node, @Nullable Tensor gValues, @Nullable Tensor gVectors) {
    Tensor values = node.output(0);
    Tensor v = node.output(1);
    Tensor core = orZeros(gValues, values).diagonalMatrix();
    if (gVectors != null) {
      core = core.add(overGaps(v.matrixTranspose().matMul(gVectors), values));
    }
    return v.matMul(core).matMul(v.matrixTranspose());
  }

  /** (gQ + Q S) R⁻ᵀ, where S mirrors the lower triangle of R gRᵀ - gQᵀ Q. */
  private static Tensor qrRule(Node node, @Nullable Tensor gQ, @Nullable Tensor gR) {
    Tensor q = node.output(0);
    Tensor r = node.output(1);
    Tensor gq = orZeros(gQ, q);
    Tensor m = r.matMul(orZeros(gR, r).matrixTranspose()).sub(gq.matrixTranspose().matMul(q));
    Tensor mirrored = m.lowerTriangle().add(m.lowerTriangle(-1).matrixTranspose());
    return LinearAlgebra.solveUpper(r, gq.add(q.matMul(mirrored)).matrixTranspose())
        .matrixTranspose();
  }

  private static Tensor svdRule(
      Node node, @Nullable Tensor gU, @Nullable Tensor gValues, @Nullable Tensor gV) {
    Tensor u = node.output(0);
    Tensor values = node.output(1);
    Tensor v = node.output(2);
    Tensor total = u.mul(orZeros(gValues, values).expandDims(-2)).matMul(v.matrixTranspose());
    if (gU != null) {
      total = total.add(singularVectorTerm(u, gU, values).matMul(v.matrixTranspose()));
    }
    if (gV != null) {
      total = total.add(u.matMul(singularVectorTerm(v, gV, values).matrixTranspose()));
    }
    return total;
  }

  /** U (F ∘ (Uᵀg - gᵀU)) S + (I - UUᵀ) g S⁻¹, where F has the reciprocal gaps of S². */
  private static Tensor singularVectorTerm(Tensor u, Tensor g, Tensor values) {
    Tensor inner = u.matrixTranspose().matMul(g);
    Tensor columnScale = values.expandDims(-2);
    Tensor within =
        u.matMul(overGaps(inner.sub(inner.matrixTranspose()), values.square()).mul(columnScale));
    return u.size(-1) == u.size(-2) ? within : within.add(g.sub(u.matMul(inner)).div(columnScale));
  }

  /** Divides entry (i, j) by values[j] - values[i], and zeroes the diagonal. */
  private static Tensor overGaps(Tensor matrix, Tensor values) {
    Tensor eye = values.eye(values.size(-1));
    Tensor gaps = values.expandDims(-2).sub(values.expandDims(-1));
    return Tensor.where(eye, matrix.constant(0), matrix.div(gaps.add(eye)));
  }

  private static Tensor orZeros(@Nullable Tensor cotangent, Tensor output) {
    return cotangent == null ? output.zerosLike() : cotangent;
  }

  /** LAPACK's iterations may print to standard error, or fail to end, when given a NaN. */
  private static Primitive.Forward ofFiniteMatrix(String script) {
    Primitive.Forward factorize = Primitive.calling(Kernel.of("x: Tensor", script));
    return (manager, inputs) -> {
      if (ALL_FINITE.number(inputs[0]) == 0) {
        throw new EngineException("the matrix has non-finite entries");
      }
      return factorize.run(manager, inputs);
    };
  }
}
