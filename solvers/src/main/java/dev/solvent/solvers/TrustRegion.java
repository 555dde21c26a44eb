package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Trusts the quadratic model within a radius that follows how well it has predicted. */
final class TrustRegion implements Method {
  private static final int MOST_REJECTIONS = 30;
  private static final int MOST_DENSE_UNKNOWNS = 2000;

  private final Solvers.Subproblem subproblem;
  private double radius = Double.NaN;

  TrustRegion(Solvers.Subproblem subproblem) {
    this.subproblem = subproblem;
  }

  @Override
  public @Nullable Iterate step(Descent descent, Iterate from) {
    DoubleFunction<@Nullable ModelStep> model = model(descent, from);
    for (int rejections = 0; rejections < MOST_REJECTIONS && !descent.isCutOff(); rejections++) {
      ModelStep step = model.apply(radius);
      if (step == null || !(step.length() > 0)) {
        return null;
      }
      Iterate next = descent.trial(from, step.step(), 1);
      double agreement = step.agreement(descent, from, next);
      if (agreement < 0.25) {
        radius = step.length() / 4;
      } else if (agreement > 0.75) {
        radius = Math.max(radius, 2 * step.length());
      }
      if (agreement > 0.1) {
        return next;
      }
    }
    return null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }

  private DoubleFunction<@Nullable ModelStep> model(Descent descent, Iterate at) {
    UnaryOperator<Tensor> preconditioner =
        subproblem == Solvers.Subproblem.STEIHAUG
            ? descent.landscape.preconditioner(at)
            : UnaryOperator.identity();
    if (Double.isNaN(radius)) {
      Tensor scaled = preconditioner.apply(at.gradient());
      radius = LineSearch.cautious(descent, scaled) * Math.sqrt(Vectors.dot(scaled, at.gradient()));
    }
    return switch (subproblem) {
      case STEIHAUG -> {
        UnaryOperator<Tensor> hessian = descent.landscape.hessian(at);
        yield within -> TruncatedCg.solve(descent, at, hessian, preconditioner, within);
      }
      case LANCZOS -> {
        KrylovModel krylov = new KrylovModel(descent, at);
        yield within -> krylov.minimize(shift -> within);
      }
      case EXACT -> dense(descent, at);
    };
  }

  private static DoubleFunction<@Nullable ModelStep> dense(Descent descent, Iterate at) {
    Tensor x = at.x();
    Vectors.requireSmall("The exact trust region", x, MOST_DENSE_UNKNOWNS);
    Tensor basis = Vectors.basis(descent.landscape.projection(at), x);
    Tensor hessian =
        Vectors.rows(
                basis.size(0),
                i -> basis.get(i).reshape(x.shape()),
                x,
                descent.landscape.hessian(at))
            .matMul(basis.transpose());
    if (!Double.isFinite(Vectors.length(hessian))) {
      return within -> null;
    }
    SpectralModel model = new SpectralModel(hessian, basis.matMul(at.gradient().reshape(-1)));
    return within -> {
      ModelStep small = model.minimize(shift -> within);
      return new ModelStep(
          small.step().toType(x.dataType()).matMul(basis).reshape(x.shape()),
          small.decrease(),
          small.length());
    };
  }
}
