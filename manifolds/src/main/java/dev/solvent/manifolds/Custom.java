package dev.solvent.manifolds;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Set: c(x) = 0 for any smooth c. Dissolving map: the user's, or {@link GaussNewton}'s. */
record Custom(Shape shape, UnaryOperator<Tensor> function, @Nullable UnaryOperator<Tensor> ownMap)
    implements Manifold {
  private static final int ATTEMPTS = 20;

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
              return tame.finish((attempt % 4 == 3 ? guess.abs() : guess).toType(type));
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
  public String toString() {
    return name() + shape;
  }
}
