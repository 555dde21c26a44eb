package dev.solvent.solvers.internal.constrained;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.PulledBack;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Obara, Okuno and Takeda's RSQO: a quadratic program in the tangent space, with the Lagrangian's
 * Hessian made positive definite, then a line search on the exact penalty function.
 */
public final class SequentialQuadratic implements ConstrainedMethod {
  private static final int MOST_UNKNOWNS = 1000;
  private static final int MOST_TRIALS = 30;
  private static final int MOST_CORRECTIONS = 4;

  private double penalty;

  /** The least curvature in the model, relative to the problem's. It rises when steps fail. */
  private double damping = 0.1;

  /** Whether its dense steps are affordable for this many unknowns and constraints. */
  public static boolean suits(long unknowns, long constraints) {
    return unknowns <= MOST_UNKNOWNS && constraints <= 2 * MOST_UNKNOWNS;
  }

  @Override
  public @Nullable Proposal improve(Setting setting, Estimate from) {
    Tensor x = from.x();
    Vectors.requireSmall("Sequential quadratic optimization", x, MOST_UNKNOWNS);
    PulledBack lagrangian = new PulledBack(setting.frame().lagrangian(from.multipliers()));
    Tensor basis = Vectors.basis(lagrangian.projection(from.lagrangian()), x);
    if (basis.size(0) == 0) {
      return null;
    }
    Function<UnaryOperator<Tensor>, Tensor> onBasis =
        operator ->
            wide(Vectors.rows(basis.size(0), i -> basis.get(i).reshape(x.shape()), x, operator));
    Tensor hessian =
        onBasis.apply(lagrangian.hessian(from.lagrangian())).matMul(wide(basis).transpose());
    Tensor jacobian =
        onBasis.apply(ConstraintJacobian.at(setting.constraints()::at, x)::times).transpose();
    Tensor gradient =
        wide(basis.matMul(Autodiff.gradient(setting.cost().function(), x).reshape(-1)));
    if (!Double.isFinite(Vectors.length(hessian) + Vectors.length(jacobian))) {
      return null;
    }

    // In the variables of this root of the inverse Hessian, the model's own Hessian is I.
    Tensor root =
        inverseRoot(
            hessian,
            jacobian.mul(wide(from.multipliers()).abs().sign().expandDims(1)),
            setting.gradientScale() / setting.size());
    QuadraticProgram program =
        new QuadraticProgram(
            gradient.matMul(root),
            jacobian.matMul(root),
            wide(from.k()),
            wide(setting.constraints().isInequality()),
            setting.cost().meter());
    double longest = setting.size() / Vectors.largest(root.norm(0));
    QuadraticProgram.Solution solution = program.solve();
    if (solution == null || Vectors.length(root.matMul(solution.step())) > 2 * setting.size()) {
      solution = relaxed(program, longest);
    }
    if (solution == null) {
      return null;
    }
    UnaryOperator<Tensor> toPoint =
        step -> root.matMul(step).toType(x.dataType()).matMul(basis).reshape(x.shape());
    Proposal next = lineSearch(setting, from, program, solution, toPoint);
    setting.loop().budget().countStep();
    if (next == null) {
      damping *= 100;
      return damping > 1e8 ? null : new Proposal(x, from.multipliers());
    }
    return next;
  }

  @Override
  public double usualTolerance() {
    return 1e-9;
  }

  @Override
  public int patience() {
    return 10;
  }

  /**
   * Curvature across the active constraints does not change the step. Where the Hessian is
   * indefinite, adding some there leaves it exact along them, and the convergence quadratic.
   */
  private Tensor inverseRoot(Tensor hessian, Tensor activeRows, double curvature) {
    LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(hessian);
    double lowest = eigen.values().get(0).toDouble();
    if (lowest < 0 && damping < 0.01) {
      eigen =
          LinearAlgebra.eigh(
              hessian.addScaled(activeRows.transpose().matMul(activeRows), -10 * lowest));
    }
    return eigen.vectors().div(eigen.values().abs().maximum(damping * curvature).sqrt());
  }

  /** When the linearised constraints conflict, asks only for what a short step can achieve. */
  private static QuadraticProgram.@Nullable Solution relaxed(
      QuadraticProgram program, double longest) {
    Tensor violations = Tensor.where(program.isInequality(), program.k().relu(), program.k());
    Tensor rows =
        program
            .jacobian()
            .mul(violations.abs().sign().maximum(program.isInequality().eq(0)).expandDims(1));
    Tensor descent = violations.matMul(rows);
    double ridge =
        Math.max(Vectors.length(descent) / longest, 1e-12 * Vectors.dot(rows, rows))
            + Double.MIN_NORMAL;
    Tensor toward =
        LinearAlgebra.solve(
                rows.transpose().matMul(rows).addScaled(rows.eye(rows.size(1)), ridge), descent)
            .neg();
    Tensor reached = program.k().add(program.jacobian().matMul(toward));
    Tensor excused = Tensor.where(program.isInequality(), reached.relu(), reached);
    return program.withConstraintsAt(program.k().sub(excused)).solve();
  }

  private @Nullable Proposal lineSearch(
      Setting setting,
      Estimate from,
      QuadraticProgram program,
      QuadraticProgram.Solution solution,
      UnaryOperator<Tensor> toPoint) {
    Tensor step = solution.step();
    Merit unit = new Merit(setting, 1);
    double gain =
        unit.violation(from.k())
            - unit.violation(
                program.k().add(program.jacobian().matMul(step)).toType(from.k().dataType()));
    double needed =
        Math.max(
            1.1 * Vectors.largest(solution.multipliers()),
            (setting.firmness() - 1) * setting.gradientScale());
    penalty = Math.max(needed, (penalty + needed) / 2);
    Merit merit = new Merit(setting, penalty);
    double expected = Math.max(0, penalty * gain - Vectors.dot(program.gradient(), step));
    Tensor move = toPoint.apply(step);
    Tensor next = merit.accepted(from, move, expected);
    Tensor bent = step;
    for (int round = 0; next == null && bent != null && round < MOST_CORRECTIONS; round++) {
      bent = corrected(setting, from, program, bent, toPoint);
      next = bent == null ? null : merit.accepted(from, toPoint.apply(bent), expected);
    }
    double share = 1;
    for (int trial = 0; next == null && trial < MOST_TRIALS; trial++) {
      share /= 2;
      next = merit.accepted(from, move.mul(share), share * expected);
    }
    damping = share < 1 ? damping * Math.min(2 / share, 100) : Math.max(damping / 4, 1e-10);
    // The multipliers of a step that was mostly refused would spoil the next Hessian.
    Tensor old = from.multipliers();
    return next == null
        ? null
        : new Proposal(
            next, old.addScaled(solution.multipliers().toType(old.dataType()).sub(old), share));
  }

  /**
   * The step again, allowing for the constraints' curvature, which can make a good step look bad.
   */
  private static @Nullable Tensor corrected(
      Setting setting,
      Estimate from,
      QuadraticProgram program,
      Tensor step,
      UnaryOperator<Tensor> toPoint) {
    try {
      Tensor reached =
          wide(
              setting
                  .constraints()
                  .at(setting.cost().manifold().finish(from.x().add(toPoint.apply(step)))));
      Tensor shifted = reached.sub(program.jacobian().matMul(step));
      QuadraticProgram.Solution second =
          Double.isFinite(Vectors.length(shifted))
              ? program.withConstraintsAt(shifted).solve()
              : null;
      return second == null ? null : second.step();
    } catch (ArithmeticException tooFar) {
      return null;
    }
  }

  private static Tensor wide(Tensor tensor) {
    return tensor.toType(DataType.FLOAT64);
  }
}
