package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The papers' plain form: h(x) = f(A(x)) + β/2 ‖c(x)‖² in flat space. β rises, with a restart from
 * the last good point, when the iterates leave the manifold, and falls when it is needlessly large.
 */
public final class Dissolved implements Landscape {
  private static final int REVIEW_PERIOD = 30;
  private static final int MOST_RAISES = 40;

  private final Cost cost;
  private final PulledBack onManifold;
  private double beta;
  private double tooSmall;
  private int raises;
  private long steps;
  private Tensor lastGood;

  /** Begins at a point of the manifold, with the given β or an estimate. */
  public Dissolved(Cost cost, Tensor start, OptionalDouble given) {
    this.cost = cost;
    onManifold = new PulledBack(cost);
    lastGood = start;
    beta = given.orElseGet(() -> PenaltyEstimate.at(cost, start, start).suggested());
  }

  /** h. */
  public static Objective function(Cost cost, double beta) {
    return x -> {
      Tensor c = cost.manifold().constraint(x);
      return cost.function().apply(cost.manifold().dissolve(x, c)).addScaled(c.dot(c), beta / 2);
    };
  }

  @Override
  public @Nullable Iterate at(Tensor trial) {
    return isNear(trial) ? cost.with(function(cost, beta)).flatAt(trial) : null;
  }

  @Override
  public double value(Tensor trial) {
    return isNear(trial) ? cost.with(function(cost, beta)).value(trial) : Double.NaN;
  }

  @Override
  public UnaryOperator<Tensor> projection(Iterate at) {
    return UnaryOperator.identity();
  }

  @Override
  public Tensor admissible(Iterate at, Tensor direction) {
    return direction;
  }

  @Override
  public UnaryOperator<Tensor> hessian(Iterate at) {
    return cost.with(function(cost, beta)).hessianAt(at.x());
  }

  @Override
  public UnaryOperator<Tensor> preconditioner(Iterate at) {
    Preconditioner inverse = cost.preconditioner();
    return inverse == null ? UnaryOperator.identity() : inverse.at(at.x()).apply(0);
  }

  @Override
  public Iterate entered(Iterate point) {
    return Objects.requireNonNullElse(at(point.x()), point);
  }

  @Override
  public @Nullable Iterate finished(Iterate at) {
    Iterate nearby = onManifold.at(at.x());
    return nearby == null ? onManifold.at(lastGood) : nearby;
  }

  @Override
  public @Nullable Iterate review(Iterate at, Event event) {
    Manifold manifold = cost.manifold();
    Tensor c = manifold.constraint(at.x());
    Tensor dissolved = manifold.dissolve(at.x(), c);
    boolean off =
        Vectors.length(dissolved.sub(at.x()))
            > Math.cbrt(NativeArrays.epsilon(c.dataType())) * Vectors.sizeOf(at.x());
    boolean contracts =
        !off || Vectors.length(manifold.constraint(dissolved)) < Vectors.length(c) / 2;
    lastGood = contracts ? at.x() : lastGood;
    boolean failed = !contracts || (off && event != Event.STEPPED);
    if (raises == MOST_RAISES
        || (!failed && (event != Event.STEPPED || ++steps % REVIEW_PERIOD != 0))) {
      return null;
    }
    Iterate base = onManifold.at(lastGood);
    if (base == null) {
      return null;
    }
    PenaltyEstimate estimate = PenaltyEstimate.at(cost, base.x(), at.x());
    double wanted = Math.max(estimate.suggested(), 2 * tooSmall);
    if (failed || beta < estimate.threshold()) {
      raises++;
      tooSmall = beta;
      beta = Math.max(wanted, 2 * beta);
    } else if (beta > 8 * wanted) {
      beta = wanted;
    } else {
      return null;
    }
    return at(base.x());
  }

  @Override
  public List<Tensor> state() {
    return List.of(lastGood);
  }

  /** Far from the manifold h is unbounded below, so a line search must not look there. */
  private boolean isNear(Tensor x) {
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(x.array()))) {
      return Vectors.length(cost.manifold().dissolve(x).sub(x))
          <= Math.max(Vectors.sizeOf(x), Vectors.sizeOf(lastGood)) / 4;
    } catch (ArithmeticException tooFar) {
      return false;
    }
  }
}
