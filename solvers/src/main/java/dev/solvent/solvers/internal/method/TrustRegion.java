package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Trusts the quadratic model within a radius that follows how well it has predicted. */
public final class TrustRegion implements Method {
  private static final int MOST_REJECTIONS = 30;
  private static final int MOST_DENSE_UNKNOWNS = 2000;

  private final Solvers.Subproblem subproblem;
  private double radius = Double.NaN;

  /** Minimises its model in the given way. */
  public TrustRegion(Solvers.Subproblem subproblem) {
    this.subproblem = subproblem;
  }

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    DoubleFunction<@Nullable ModelStep> model = model(terrain, from);
    for (int rejections = 0; rejections < MOST_REJECTIONS && !terrain.isCutOff(); rejections++) {
      ModelStep step = model.apply(radius);
      if (step == null || !(step.length() > 0)) {
        return null;
      }
      Iterate next = terrain.trial(from, step.step(), 1);
      double agreement = step.agreement(terrain, from, next);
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

  private DoubleFunction<@Nullable ModelStep> model(Terrain terrain, Iterate at) {
    UnaryOperator<Tensor> preconditioner =
        subproblem == Solvers.Subproblem.STEIHAUG
            ? terrain.landscape().preconditioner(at)
            : UnaryOperator.identity();
    if (Double.isNaN(radius)) {
      radius = TruncatedCg.radius(preconditioner, at.gradient(), 0.1 * terrain.scale().size());
    }
    return switch (subproblem) {
      case STEIHAUG -> {
        TruncatedCg system = TruncatedCg.at(terrain, at);
        yield within -> system.solve(at.gradient(), within);
      }
      case LANCZOS -> {
        KrylovModel krylov = new KrylovModel(terrain, at);
        yield within -> krylov.minimize(shift -> within);
      }
      case EXACT -> dense(terrain, at);
    };
  }

  private static DoubleFunction<@Nullable ModelStep> dense(Terrain terrain, Iterate at) {
    Tensor x = at.x();
    Vectors.requireSmall("The exact trust region", x, MOST_DENSE_UNKNOWNS);
    Tensor basis = Vectors.basis(terrain.landscape().projection(at), x);
    Tensor hessian =
        Vectors.rows(
                basis.size(0),
                i -> basis.get(i).reshape(x.shape()),
                x,
                terrain.landscape().hessian(at))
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
