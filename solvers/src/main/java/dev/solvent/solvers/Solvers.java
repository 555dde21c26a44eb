package dev.solvent.solvers;

import dev.solvent.solvers.internal.constrained.ConstrainedMethod;
import dev.solvent.solvers.internal.constrained.NonsmoothPenalty;
import dev.solvent.solvers.internal.constrained.SequentialQuadratic;
import dev.solvent.solvers.internal.constrained.SmoothedPenalty;
import dev.solvent.solvers.internal.method.BarzilaiBorwein;
import dev.solvent.solvers.internal.method.Bfgs;
import dev.solvent.solvers.internal.method.ConjugateGradient;
import dev.solvent.solvers.internal.method.CubicRegularization;
import dev.solvent.solvers.internal.method.DerivativeFree;
import dev.solvent.solvers.internal.method.Lbfgs;
import dev.solvent.solvers.internal.method.LevenbergMarquardt;
import dev.solvent.solvers.internal.method.Method;
import dev.solvent.solvers.internal.method.NewtonCg;
import dev.solvent.solvers.internal.method.TrustRegion;
import dev.solvent.solvers.internal.search.Settings;
import java.util.function.Supplier;

/**
 * The solvers. Given extra constraints, any of those for smooth problems becomes the inner solver
 * of the augmented Lagrangian method. L-BFGS, conjugate gradient, Newton-CG and the Steihaug trust
 * region apply the problem's preconditioner.
 */
public final class Solvers {
  private Solvers() {}

  /** How nonlinear conjugate gradient mixes in its last direction. */
  public enum Conjugacy {
    /** Fletcher and Reeves. */
    FLETCHER_REEVES,
    /** Polak, Ribière and Polyak, never negative. */
    POLAK_RIBIERE,
    /** Dai and Yuan. */
    DAI_YUAN,
    /** Hestenes and Stiefel, never negative. */
    HESTENES_STIEFEL
  }

  /** How a trust region's model is minimised. */
  public enum Subproblem {
    /** Conjugate gradients, cut off at the boundary. */
    STEIHAUG,
    /** Exactly, within a Krylov space that is kept in memory. */
    LANCZOS,
    /** Exactly, from the dense Hessian, for at most 2,000 unknowns. */
    EXACT
  }

  /** How the corner of an exact penalty is rounded. */
  public enum Smoothing {
    /** By log-sum-exp. */
    LOG_SUM_EXP,
    /** By a linear-quadratic piece for inequalities, and the pseudo-Huber loss for equalities. */
    LINEAR_QUADRATIC
  }

  /**
   * The default. It begins with L-BFGS, inside the augmented Lagrangian method if there are extra
   * constraints. If that crawls or stalls it goes over to the trust region, or with extra
   * constraints and at most 1,000 unknowns to sequential quadratic optimization. For least squares
   * it begins with Levenberg-Marquardt.
   */
  public static Solver automatic() {
    return lbfgs().changed(settings -> settings.automatic = true);
  }

  /** Limited-memory BFGS: the fastest on most problems. */
  public static Solver lbfgs() {
    return lbfgs(6);
  }

  /** Limited-memory BFGS that remembers the given number of steps. */
  public static Solver lbfgs(int memory) {
    Solver.positive("The memory", memory);
    return smooth(() -> new Lbfgs(memory));
  }

  /** BFGS with a dense matrix, for at most 5,000 unknowns. */
  public static Solver bfgs() {
    return smooth(Bfgs::new);
  }

  /** Nonlinear conjugate gradient, by Polak and Ribière's formula. */
  public static Solver conjugateGradient() {
    return conjugateGradient(Conjugacy.POLAK_RIBIERE);
  }

  /** Nonlinear conjugate gradient, by the given formula. */
  public static Solver conjugateGradient(Conjugacy formula) {
    return smooth(() -> new ConjugateGradient(formula));
  }

  /** Gradient descent with Barzilai and Borwein's steps, which need not fall every time. */
  public static Solver barzilaiBorwein() {
    return smooth(BarzilaiBorwein::new);
  }

  /** Newton's method with a line search, and conjugate gradients for the step. */
  public static Solver newtonCg() {
    return smooth(NewtonCg::new);
  }

  /** The trust-region method, with Steihaug's conjugate gradients. */
  public static Solver trustRegion() {
    return trustRegion(Subproblem.STEIHAUG);
  }

  /** The trust-region method, with the given way to minimise its model. */
  public static Solver trustRegion(Subproblem subproblem) {
    return smooth(() -> new TrustRegion(subproblem));
  }

  /** Adaptive cubic regularisation with momentum. */
  public static Solver cubicRegularization() {
    return smooth(CubicRegularization::new);
  }

  /**
   * Levenberg and Marquardt's method, for a {@link Problem#leastSquares}. Each step factors the
   * sparse Gauss-Newton matrix, whose blocks come from the tape.
   */
  public static Solver levenbergMarquardt() {
    return smooth(LevenbergMarquardt::new).changed(settings -> settings.needsResiduals = true);
  }

  /**
   * Powell's BOBYQA, for at most 200 unknowns. The objective may be any Java code. Stationarity is
   * measured by finite differences, so the default relative tolerance is 1e-6.
   */
  public static Solver derivativeFree() {
    return smooth(DerivativeFree::new).changed(settings -> settings.derivativeFree = true);
  }

  /** The augmented Lagrangian method (RALM) around L-BFGS. */
  public static Solver augmentedLagrangian() {
    return lbfgs();
  }

  /** The smoothed exact penalty method (REPMS) around L-BFGS. */
  public static Solver smoothedPenalty(Smoothing smoothing) {
    return constrained(() -> new SmoothedPenalty(smoothing));
  }

  /** The exact penalty method with subgradient descent (REPMSD). */
  public static Solver nonsmoothPenalty() {
    return constrained(NonsmoothPenalty::new);
  }

  /** Sequential quadratic optimization (RSQO), the most accurate, for at most 1,000 unknowns. */
  public static Solver sequentialQuadratic() {
    return constrained(SequentialQuadratic::new);
  }

  private static Solver smooth(Supplier<Method> method) {
    return new Solver(new Settings(method));
  }

  private static Solver constrained(Supplier<ConstrainedMethod> method) {
    return lbfgs().changed(settings -> settings.constrainedMethod = method);
  }
}
