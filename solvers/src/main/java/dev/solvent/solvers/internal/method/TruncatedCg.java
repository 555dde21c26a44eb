package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.UnaryOperator;

/**
 * Preconditioned conjugate gradients on a Newton system, cut off at a radius or a negative
 * curvature.
 *
 * @param target the norm of the residual that is small enough
 */
public record TruncatedCg(
    UnaryOperator<Tensor> hessian,
    UnaryOperator<Tensor> preconditioner,
    double target,
    long mostProducts) {
  private static final int MOST_PRODUCTS = 1000;

  /** The system of a method's step from an iterate. */
  static TruncatedCg at(Terrain terrain, Iterate at) {
    return new TruncatedCg(
        terrain.landscape().hessian(at),
        terrain.landscape().preconditioner(at),
        terrain.residualTarget(at),
        Math.min(MOST_PRODUCTS, 2 * at.x().size()));
  }

  /** The radius at which a step along the preconditioned gradient has the given length. */
  public static double radius(
      UnaryOperator<Tensor> preconditioner, Tensor gradient, double length) {
    Tensor scaled = preconditioner.apply(gradient);
    return length / Vectors.length(scaled) * Math.sqrt(Vectors.dot(scaled, gradient));
  }

  /** The radius is in the preconditioner's norm, and may be infinite. */
  public ModelStep solve(Tensor gradient, double radius) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(gradient.array()))) {
      Tensor step = gradient.zerosLike();
      Tensor residual = gradient;
      Tensor direction = preconditioner.apply(residual).neg();
      double rho = -Vectors.dot(residual, direction);
      // Step and direction in the preconditioner's inner product, by recurrence.
      double stepStep = 0;
      double stepDirection = 0;
      double directionDirection = rho;
      double decrease = 0;
      for (long i = 0; i < mostProducts; i++) {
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
        if (i + 1 == mostProducts || Vectors.length(residual) <= target) {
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
