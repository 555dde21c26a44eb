package dev.solvent.solvers.internal.frame;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.ConstraintJacobian;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a unit for each unknown: the move in it alone that changes the Lagrangian as much as a
 * typical unknown does by moving its own size. That is the ℓ with ℓ ∘ (t + |H| ℓ) equal in all
 * entries, for the Hessian H and the size t of the terms of the gradient. Nothing is formed: |H| ℓ
 * is estimated from a few products, as in Bradley and Murray's matrix-free equilibration.
 */
final class Equilibration {
  private static final int FEWEST_PROBES = 2;
  private static final int MOST_ROUNDS = 10;

  /** The spread of t + |H| 1 that is not looked into, beside what few probes add by chance. */
  private static final double EVEN = 300;

  /** How far apart the errors of the units may be: in general, and when in trouble. */
  private static final double MISFIT = 100;

  private static final double SLIGHT_MISFIT = 8;

  /** How many times its size an unknown's unit may be, where f is no guide. */
  private static final double REACH = 8;

  private final Frame frame;
  private final Estimate at;
  private final Tensor seen;
  private final Frame.Occasion occasion;
  private final UnaryOperator<Tensor> hessian;
  private final @Nullable ConstraintJacobian jacobian;
  private final Tensor ofObjective;
  private final Tensor terms;

  /** Enough that even the unluckiest of all entries is estimated within a small factor. */
  private final int probes;

  private Equilibration(Frame frame, Estimate at, Tensor seen, Frame.Occasion occasion) {
    this.frame = frame;
    this.at = at;
    this.seen = seen;
    this.occasion = occasion;
    probes = FEWEST_PROBES + (int) (0.7 * Math.log((double) seen.size()));
    hessian = frame.lagrangian(at.multipliers()).hessianAt(at.x());
    jacobian = at.k().size() == 0 ? null : ConstraintJacobian.at(frame.constraints()::at, at.x());
    Iterate objective = Objects.requireNonNullElse(frame.objectiveAt(at), at.lagrangian());
    ofObjective = frame.magnitudes(objective.euclidean());
    terms = ofObjective.add(columns(at.multipliers()));
  }

  /** Better units, as multiples of the present ones, or null if those will do. */
  static @Nullable Tensor better(Frame frame, Estimate at, Tensor seen, Frame.Occasion occasion) {
    return occasion == Frame.Occasion.START && areAlike(seen)
        ? null
        : new Equilibration(frame, at, seen, occasion).units();
  }

  private @Nullable Tensor units() {
    double typical = frame.size(at) / Math.sqrt((double) seen.size());
    if (occasion != Frame.Occasion.TROUBLE && isEven(seen.onesLike().mul(typical))) {
      return null;
    }
    Tensor sizes = frame.magnitudes(at.x()).addScaled(seen, 1e-3);
    Tensor lengths = Tensor.where(sizes.gt(0), sizes, sizes.constant(typical));
    double change = sizes.dot(sensitivity(sizes)).toDouble() / (double) sizes.size();
    Tensor sensitivity = sensitivity(lengths);
    if (!(change > 0)) {
      change = Math.exp(meanWhere(isKnown(sensitivity), lengths.mul(sensitivity).log()));
    }
    for (int round = 0; round < MOST_ROUNDS; round++) {
      Tensor excess = lengths.mul(sensitivity).div(change);
      Tensor factors = Tensor.where(isKnown(excess), excess.sqrt(), excess.constant(1));
      lengths = lengths.div(factors);
      sensitivity = sensitivity(lengths);
      if (Vectors.largest(factors.log()) < Math.log(2)) {
        break;
      }
    }
    Tensor units = limited(lengths, sensitivity);
    Tensor known = isKnown(units);
    units = Tensor.where(known, units, units.constant(Math.exp(meanWhere(known, units.log()))));
    return spread(units) > (occasion == Frame.Occasion.TROUBLE ? SLIGHT_MISFIT : MISFIT)
            && Vectors.length(known) > 0
        ? units
        : null;
  }

  /**
   * Whether all unknowns act alike. A constraint on small unknowns among large ones would be judged
   * too leniently, so with constraints their sizes must be alike too.
   */
  private boolean isEven(Tensor lengths) {
    Tensor rough = terms.add(frame.magnitudes(rootMeanSquare(hessian, lengths, FEWEST_PROBES)));
    return spread(rough) <= EVEN + 10 * Math.sqrt((double) seen.size())
        && (jacobian == null || areAlike(seen));
  }

  /** Whether sizes are no further apart than chance makes them. */
  private static boolean areAlike(Tensor sizes) {
    return spread(sizes) <= 30.0 * (double) sizes.size();
  }

  /**
   * An unknown that hardly affects f has a long ℓ. That does harm where it would swamp the others
   * in a constraint, or jump off a plateau at the start. There its unit follows its size, or else
   * the distance over which it is being pulled. Unknown entries are left at 0 or infinity.
   */
  private Tensor limited(Tensor lengths, Tensor sensitivity) {
    Tensor felt = isKnown(sensitivity);
    Tensor infinity = lengths.constant(Double.POSITIVE_INFINITY);
    Tensor free = Tensor.where(felt, lengths, infinity);
    Tensor binding = frame.constraints().binding(at);
    Tensor withinAll = room(binding.onesLike());
    Tensor withinBinding = room(binding);

    Tensor gradient = frame.magnitudes(at.lagrangian().gradient());
    Tensor perSlope = Tensor.where(felt, lengths.div(sensitivity), lengths.constant(0));
    Tensor pull = gradient.mul(perSlope);
    pull =
        switch (occasion) {
          case START -> seen;
          case VERDICT ->
              pull.minimum(withinBinding).maximum(gradient.minimum(ofObjective).mul(perSlope));
          default -> pull.minimum(withinAll);
        };
    Tensor size = Tensor.where(seen.gt(0), seen.maximum(pull), free.minimum(withinAll));
    frame.expect(Tensor.where(seen.eq(0).mul(isKnown(size)), size, seen));

    Tensor limit = free.minimum(size.mul(REACH));
    return occasion == Frame.Occasion.START
        ? limit
        : Tensor.where(felt.mul(withinBinding.eq(Double.POSITIVE_INFINITY)), free, limit);
  }

  /** How far each unknown may move before it changes one of some constraints by all its terms. */
  private Tensor room(Tensor rows) {
    if (jacobian == null) {
      return seen.zerosLike().reciprocal();
    }
    Tensor sizes = rootMeanSquare(jacobian::times, seen, probes).add(at.k().abs());
    return columns(Tensor.where(sizes.gt(0), rows.div(sizes), sizes)).reciprocal();
  }

  /** t + |H| ℓ. */
  private Tensor sensitivity(Tensor lengths) {
    return terms.add(frame.magnitudes(rootMeanSquare(hessian, lengths, probes)));
  }

  /** |J|ᵀ w. */
  private Tensor columns(Tensor weights) {
    return jacobian == null
        ? seen.zerosLike()
        : frame.magnitudes(rootMeanSquare(jacobian::transposeTimes, weights, probes));
  }

  /** The norms of the rows of an operator whose columns are weighted, within a small factor. */
  private static Tensor rootMeanSquare(UnaryOperator<Tensor> operator, Tensor weights, int probes) {
    List<Tensor> images =
        IntStream.range(0, probes)
            .mapToObj(seed -> operator.apply(weights.mul(Vectors.wobble(weights, seed))))
            .toList();
    return Tensor.stack(0, images)
        .toType(DataType.FLOAT64)
        .square()
        .mean(0)
        .sqrt()
        .toType(weights.dataType());
  }

  private static Tensor isKnown(Tensor sizes) {
    return sizes.gt(0).mul(sizes.lt(Double.POSITIVE_INFINITY));
  }

  private static double meanWhere(Tensor mask, Tensor values) {
    return Tensor.where(mask, values, values.constant(0)).sum().div(mask.sum()).toDouble();
  }

  private static double spread(Tensor sizes) {
    return sizes.max().div(sizes.min()).toDouble();
  }
}
