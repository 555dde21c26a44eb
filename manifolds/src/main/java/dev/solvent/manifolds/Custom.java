package dev.solvent.manifolds;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Set: c(x) = 0 for any smooth c. Dissolving map: the user's, or {@link GaussNewton}'s. */
record Custom(
    Shape shape,
    UnaryOperator<Tensor> function,
    @Nullable UnaryOperator<Tensor> ownMap,
    AtomicBoolean mapChecked)
    implements Manifold {
  private static final int ATTEMPTS = 20;

  Custom(Shape shape, UnaryOperator<Tensor> function, @Nullable UnaryOperator<Tensor> ownMap) {
    this(shape, function, ownMap, new AtomicBoolean(ownMap == null));
  }

  @Override
  public Tensor constraint(Tensor x) {
    return requireNonNull(function.apply(Checks.point(this, x)), "The constraint returned null");
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return ownMap == null
        ? GaussNewton.step(function, x, constraint)
        : Checks.point(this, ownMap.apply(x));
  }

  /** Gauss-Newton steps from random arrays, of more and more varied size until one arrives. */
  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager,
        type,
        seed,
        random -> {
          Manifold tame = new Custom(shape, function, null);
          ArithmeticException failure = null;
          for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            int decades = attempt % 2 == 0 ? attempt / 4 : -(attempt / 4);
            Tensor guess =
                random
                    .gaussian(shape.getShape())
                    .mul(
                        Math.pow(10, decades)
                            / Math.sqrt(
                                (double) Math.max(1, shape.dimension() == 0 ? 1 : shape.get(0))));
            try {
              // Positive guesses suit constraints with logarithms or roots in them.
              return checkingMapAt(
                  tame.finish((attempt % 4 == 3 ? guess.abs() : guess).toType(type)));
            } catch (ArithmeticException e) {
              failure = e;
            }
          }
          throw new IllegalArgumentException(
              "No point with c(x) = 0 was found from "
                  + ATTEMPTS
                  + " random guesses. The set may be empty; if it is not, give a start near it.",
              failure);
        });
  }

  @Override
  public Tensor finish(Tensor x) {
    try {
      return checkingMapAt(Finishing.repeatDissolving(this, x));
    } catch (ArithmeticException stuck) {
      return Workspace.compute(
          x,
          scratch -> {
            if (Autodiff.vjp(function, x, constraint(x)).norm().toDouble() != 0) {
              throw stuck;
            }
            // At the centre of a sphere, say, no way to the set is shorter than another.
            Tensor nearby = x.addScaled(Probes.like(x).mul(x.abs().add(1)), 1e-3);
            return checkingMapAt(Finishing.repeatDissolving(this, nearby));
          });
    }
  }

  @Override
  public String toString() {
    return name() + shape;
  }

  /**
   * With a map that does not dissolve, a solver would only creep. It is tried at the first point.
   */
  private Tensor checkingMapAt(Tensor x) {
    if (mapChecked.get()) {
      return x;
    }
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(x.array()))) {
      Tensor move = Probes.like(x).mul(x.abs().add(x.abs().mean()));
      double rounding = 100 * size(x);
      double kept = Double.NaN;
      for (double step = 1e-2;
          step > 1e3 * NativeArrays.epsilon(x.dataType()) && !(kept <= 0.25);
          step /= 10) {
        Tensor nearby = x.addScaled(move, step);
        double before = size(nearby);
        kept = before > rounding ? size(dissolve(nearby)) / before : kept;
      }
      if (kept > 0.25) {
        throw new IllegalArgumentException(
            String.format(
                Locale.ROOT,
                "Your map does not dissolve the constraint: near the set, ‖c(A(x))‖ must be of the order of ‖c(x)‖², but it is %.2g times ‖c(x)‖",
                kept));
      }
    }
    mapChecked.set(true);
    return x;
  }

  private double size(Tensor x) {
    return constraint(x).norm().toDouble();
  }
}
