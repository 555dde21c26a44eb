package dev.solvent.solvers;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import org.jspecify.annotations.Nullable;

/**
 * The sizes that make tolerances and first steps independent of the units of f and x. They are
 * measured where the solver is, since at a distant start they may be many times larger.
 */
final class Scale {
  private static final int PERIOD = 100;

  final double firstSize;
  private double size = 1;
  private double gradient;
  private double epsilon;
  private double measuredAtNorm;
  private int sinceMeasured;

  Scale(Cost cost, Iterate start) {
    firstSize = Iterate.sizeOf(start.x());
    measuredAtNorm = start.gradientNorm();
    measure(cost, start);
  }

  /** A length typical of the point. Near the origin that of the start has a say. */
  double size() {
    return size;
  }

  double sizeAt(Tensor x) {
    double length = Vectors.length(x);
    return Math.max(length, Math.min(1, firstSize) * (length == 0 ? 1 : 1e-3));
  }

  /** ‖∇f‖ + ‖∇²f‖ ‖x‖: how much the gradient would change if x changed by its own size. */
  double gradient() {
    return gradient;
  }

  /** A change of value that rounding alone could explain. */
  double noise(double value) {
    return 16 * epsilon * (Math.abs(value) + gradient * size);
  }

  boolean hasRunAway(Iterate at) {
    return at.value() < -1 / Math.pow(epsilon, epsilon > 1e-10 ? 4 : 12)
        || (size > firstSize / epsilon && at.gradientNorm() * size > 1e-3 * Math.abs(at.value()));
  }

  /** Whether the solver has come a long way since the last measurement. */
  boolean isStale(Iterate at) {
    double change = at.gradientNorm() / measuredAtNorm;
    boolean stale =
        ++sinceMeasured >= PERIOD
            || change < 1e-3
            || change > 1e3
            || Vectors.length(at.x()) > 100 * size;
    measuredAtNorm = stale ? at.gradientNorm() : measuredAtNorm;
    return stale;
  }

  /** Measures at a point of the manifold where the cost itself was evaluated, if there is one. */
  void measure(Cost cost, @Nullable Iterate at) {
    sinceMeasured = 0;
    if (at == null) {
      return;
    }

    epsilon = NativeArrays.epsilon(at.x().dataType());
    size = sizeAt(at.x());
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      // Each entry moves in proportion to itself, which keeps to domains such as x > 0.
      Tensor wobble = Probes.like(at.x());
      Tensor move = wobble.mul(at.x().abs().add(1e-3 * size / Math.sqrt((double) wobble.size())));
      double step = Math.pow(epsilon, 0.25);
      Tensor nearby = at.x().addScaled(move, step * size / Vectors.length(move));
      Iterate there = Iterate.of(cost.function(), () -> nearby, nearby, (x, g) -> g);
      Tensor euclidean = at.euclidean();
      gradient =
          Vectors.length(euclidean)
              + (there == null ? 0 : Vectors.length(there.euclidean().sub(euclidean)) / step);
    }
  }
}
