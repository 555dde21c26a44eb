package dev.solvent.manifolds;

import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Operation;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import java.util.function.UnaryOperator;

/**
 * The dissolving map of any constraint: A(x) = x - Jᵀ (JJᵀ + σ‖c‖² I)⁻¹ c, for the Jacobian J of c
 * (Xiao, Hu, Liu and Toh, CDOpt, equation 33). With σ = 1 / (1 + ‖x‖²), no step is longer than
 * about half of x.
 */
final class GaussNewton {
  private static final long MOST_DENSE_ENTRIES = 1 << 24;

  private GaussNewton() {}

  static Tensor step(UnaryOperator<Tensor> constraint, Tensor x, Tensor c) {
    Tensor damping = c.dot(c).div(x.dot(x).add(1));
    // PyTorch's autograd cannot call the rule of the matrix-free solve.
    boolean underPyTorch = x.isConstant() && TorchAutograd.tracks(x.array());
    if (underPyTorch && c.size() * x.size() > MOST_DENSE_ENTRIES) {
      throw new IllegalArgumentException(
          "A layer's custom manifold with "
              + c.size()
              + " constraints on "
              + x.size()
              + " weights needs its own dissolving map: pass one to Manifolds.custom");
    }
    if (underPyTorch || c.size() <= ConstraintJacobian.MOST_DENSE_ROWS) {
      Tensor jacobian = Autodiff.jacobian(constraint, x).reshape(c.size(), x.size());
      Tensor solved =
          LinearAlgebra.solve(
              ConstraintJacobian.normalMatrix(jacobian).add(c.eye(c.size()).mul(damping)),
              c.reshape(-1));
      return x.sub(solved.matMul(jacobian).reshape(x.shape()));
    }
    return x.sub(Autodiff.vjp(constraint, x, implicitSolve(constraint).apply(x, damping, c)));
  }

  /** y = M⁻¹b for M = JJᵀ + δI. With u = M⁻¹g, the cotangents follow from dy = M⁻¹(db - dM y). */
  private static Operation implicitSolve(UnaryOperator<Tensor> constraint) {
    return Operation.of(
        "the dissolving map",
        3,
        inputs ->
            ConstraintJacobian.at(constraint, Tensor.of(inputs.get(0)))
                .solve(Tensor.of(inputs.get(2)), Tensor.of(inputs.get(1)).toDouble())
                .array(),
        (g, inputs, y, index) -> {
          Tensor u = implicitSolve(constraint).apply(inputs.get(0), inputs.get(1), g);
          return switch (index) {
            case 0 ->
                Autodiff.gradient(
                        x -> Autodiff.vjp(constraint, x, u).dot(Autodiff.vjp(constraint, x, y)),
                        inputs.get(0))
                    .neg();
            case 1 -> u.dot(y).neg();
            default -> u;
          };
        });
  }
}
