package dev.solvent.manifolds;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.BinaryOperator;

/** Reaches a manifold by repeating its dissolving map, which converges quadratically. */
final class Finishing {
  private static final int MOST_PASSES = 200;

  private Finishing() {}

  static Tensor repeatDissolving(Manifold manifold, Tensor start) {
    return repeat(manifold, start, manifold::dissolve);
  }

  /** Repeats a step, which is a function of the point and of c there. */
  static Tensor repeat(Manifold manifold, Tensor start, BinaryOperator<Tensor> step) {
    return Workspace.compute(
        Checks.point(manifold, start),
        scratch -> {
          Tensor x = start;
          double previous = Double.POSITIVE_INFINITY;
          double best = previous;
          for (int pass = 0; pass < MOST_PASSES; pass++) {
            Tensor c = manifold.constraint(x);
            double size = c.norm().toDouble();
            double rounding = roundingLevel(manifold, x, c);
            if (!Double.isFinite(size) || size > 4 * best + 1e3 * rounding) {
              break;
            }
            // Stop at the rounding level, or within reach of it once the fast fall has ended.
            if (size <= rounding * (size > previous / 2 ? 1e3 : 1)) {
              return x;
            }
            previous = size;
            best = Math.min(best, size);
            x = step.apply(x, c);
            scratch.keepOnly(x);
          }
          throw unreachable(
              manifold, "repeating the dissolving map does not bring ‖c‖ to 0 from there");
        });
  }

  static ArithmeticException unreachable(Manifold manifold, String reason) {
    return new ArithmeticException(
        "The point cannot be moved onto the " + manifold.name() + " manifold: " + reason);
  }

  /**
   * How much c changes when x changes by a few roundings. It has the units of c, whatever they are.
   */
  private static double roundingLevel(Manifold manifold, Tensor x, Tensor c) {
    double epsilon = NativeArrays.epsilon(x.dataType());
    double step = Math.sqrt(epsilon);

    Tensor moved = x.addScaled(Probes.like(x).mul(x.abs().add(1e-3)), step);
    return 8 * epsilon / step * manifold.constraint(moved).sub(c).norm().toDouble();
  }
}
