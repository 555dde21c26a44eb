package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hipparchus.exception.MathIllegalStateException;
import org.hipparchus.optim.InitialGuess;
import org.hipparchus.optim.MaxEval;
import org.hipparchus.optim.SimpleBounds;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.hipparchus.optim.nonlinear.scalar.ObjectiveFunction;
import org.hipparchus.optim.nonlinear.scalar.noderiv.BOBYQAOptimizer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A step is one run of Hipparchus's BOBYQA, in coordinates of the tangent space. */
public final class DerivativeFree implements Method {
  private static final Logger LOG = LoggerFactory.getLogger(DerivativeFree.class);
  private static final int MOST_UNKNOWNS = 200;
  private static final double SMALLEST_RADIUS = 1e-8;

  private double radius = 0.2;
  private double bestValue;
  private double[] best = {};

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    Vectors.requireSmall("The derivative-free solver", from.x(), MOST_UNKNOWNS);
    Tensor basis =
        Vectors.basis(terrain.landscape().projection(from), from.x()).mul(terrain.scale().size());
    int directions = (int) basis.size(0);
    Function<double[], Tensor> move =
        z ->
            basis
                .constant(Arrays.copyOf(z, directions), directions)
                .matMul(basis)
                .reshape(from.x().shape());
    double unit = terrain.scale().gradient() * terrain.scale().size();
    // BOBYQA needs two coordinates, so a curve gets a second that only wants to be zero.
    int dimension = Math.max(2, directions);
    bestValue = 0;
    best = new double[dimension];
    ObjectiveFunction relative =
        new ObjectiveFunction(
            z -> {
              if (terrain.isCutOff()) {
                throw new MathIllegalStateException(
                    org.hipparchus.exception.LocalizedCoreFormats.CONVERGENCE_FAILED);
              }
              try (Workspace scratch = Workspace.temporary(Workspace.managerFor(basis.array()))) {
                double value = (terrain.value(from.x().add(move.apply(z))) - from.value()) / unit;
                if (value < bestValue) {
                  bestValue = value;
                  best = z.clone();
                }
                return (Double.isFinite(value) ? value : 1) + (directions < 2 ? z[1] * z[1] : 0);
              }
            });
    for (; bestValue == 0 && radius > SMALLEST_RADIUS; radius /= 100) {
      try {
        new BOBYQAOptimizer(2 * dimension + 1, radius, radius * 1e-4)
            .optimize(
                new MaxEval(60 * dimension),
                relative,
                GoalType.MINIMIZE,
                new InitialGuess(new double[dimension]),
                SimpleBounds.unbounded(dimension));
      } catch (MathIllegalStateException ended) {
        LOG.debug("BOBYQA ended early, and its best point is used", ended);
      }
    }
    radius = Math.max(1e-6, Math.min(0.2, Arrays.stream(best).reduce(0, Math::hypot) / 10));
    return bestValue < 0 ? terrain.trial(from, move.apply(best), 1) : null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }
}
