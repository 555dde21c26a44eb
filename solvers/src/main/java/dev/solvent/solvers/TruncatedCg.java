package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.UnaryOperator;

/**
 * Preconditioned conjugate gradients on a Newton system, cut off at a radius or a negative
 * curvature.
 */
final class TruncatedCg {
  private static final int MOST_PRODUCTS = 1000;

  private TruncatedCg() {}

  /** The radius is in the preconditioner's norm, and may be infinite. */
  static ModelStep solve(
      Descent descent,
      Iterate at,
      UnaryOperator<Tensor> hessian,
      UnaryOperator<Tensor> preconditioner,
      double radius) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      Tensor step = at.x().zerosLike();
      Tensor residual = at.gradient();
      Tensor direction = preconditioner.apply(residual).neg();
      double rho = -Vectors.dot(residual, direction);
      // Step and direction in the preconditioner's inner product, by recurrence.
      double stepStep = 0;
      double stepDirection = 0;
      double directionDirection = rho;
      double decrease = 0;
      double target = descent.residualTarget(at);
      for (long i = 0; i < Math.min(MOST_PRODUCTS, 2 * step.size()) && !descent.isCutOff(); i++) {
        Tensor product = hessian.apply(direction);
        double curvature = Vectors.dot(direction, product);
        double alpha = rho / curvature;
        double reach = stepStep + alpha * (2 * stepDirection + alpha * directionDirection);
        if (!(curvature > 0) || reach >= radius * radius) {
          if (Double.isFinite(radius) && Double.isFinite(curvature)) {
            alpha =
                (Math.sqrt(
                            stepDirection * stepDirection
                                + directionDirection * (radius * radius - stepStep))
                        - stepDirection)
                    / directionDirection;
            return new ModelStep(
                scratch.export(step.addScaled(direction, alpha)),
                decrease + alpha * (rho - alpha * curvature / 2),
                radius);
          }
          break;
        }
        step = step.addScaled(direction, alpha);
        residual = residual.addScaled(product, alpha);
        stepStep = reach;
        decrease += alpha * rho / 2;
        if (Vectors.length(residual) <= target) {
          break;
        }
        Tensor scaled = preconditioner.apply(residual);
        double beta = Vectors.dot(residual, scaled) / rho;
        rho *= beta;
        direction = direction.mul(beta).sub(scaled);
        stepDirection = beta * (stepDirection + alpha * directionDirection);
        directionDirection = rho + beta * beta * directionDirection;
        scratch.keepOnly(step, residual, direction);
      }
      return new ModelStep(scratch.export(step), decrease, Math.sqrt(stepStep));
    }
  }
}
