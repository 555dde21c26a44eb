package dev.solvent.cli;

import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;

/** The solvers, by their names on the command line. */
enum SolverChoice {
  AUTO,
  LBFGS,
  BFGS,
  CG,
  CG_FR,
  CG_PRP,
  CG_DY,
  CG_HS,
  BB,
  NEWTON_CG,
  TRUST_REGION,
  TRUST_LANCZOS,
  TRUST_EXACT,
  CUBIC,
  DERIVATIVE_FREE,
  LM,
  RALM,
  REPMS,
  REPMS_LSE,
  REPMSD,
  RSQO;

  Solver solver() {
    return switch (this) {
      case AUTO -> Solvers.automatic();
      case LBFGS -> Solvers.lbfgs();
      case BFGS -> Solvers.bfgs();
      case CG, CG_PRP -> Solvers.conjugateGradient();
      case CG_FR -> Solvers.conjugateGradient(Solvers.Conjugacy.FLETCHER_REEVES);
      case CG_DY -> Solvers.conjugateGradient(Solvers.Conjugacy.DAI_YUAN);
      case CG_HS -> Solvers.conjugateGradient(Solvers.Conjugacy.HESTENES_STIEFEL);
      case BB -> Solvers.barzilaiBorwein();
      case NEWTON_CG -> Solvers.newtonCg();
      case TRUST_REGION -> Solvers.trustRegion();
      case TRUST_LANCZOS -> Solvers.trustRegion(Solvers.Subproblem.LANCZOS);
      case TRUST_EXACT -> Solvers.trustRegion(Solvers.Subproblem.EXACT);
      case CUBIC -> Solvers.cubicRegularization();
      case DERIVATIVE_FREE -> Solvers.derivativeFree();
      case LM -> Solvers.levenbergMarquardt();
      case RALM -> Solvers.augmentedLagrangian();
      case REPMS -> Solvers.smoothedPenalty(Solvers.Smoothing.LINEAR_QUADRATIC);
      case REPMS_LSE -> Solvers.smoothedPenalty(Solvers.Smoothing.LOG_SUM_EXP);
      case REPMSD -> Solvers.nonsmoothPenalty();
      case RSQO -> Solvers.sequentialQuadratic();
    };
  }
}
