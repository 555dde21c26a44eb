package dev.solvent.solvers.internal.landscape;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.vectors.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * The sizes that make tolerances and first steps independent of the units of f, and of a unit that
 * all of x shares. They are measured where the solver is, since at a distant start they may be many
 * times larger.
 */
public final class Scale {
  private static final int PERIOD = 100;
  private static final double FALL = 1e3;

  private final Cost cost;
  private final double leastSize;
  private final double epsilon;
  private final double entries;
  private double size;
  private double gradient;
  private double roughness = Double.NaN;
  private double measuredAtNorm;
  private double staleAfterFall = FALL;
  private int sinceMeasured;
  private @Nullable Tensor measuredAt;

  /** Measures at an iterate of the cost itself. Near the origin, the size stays at the least. */
  public Scale(Cost cost, Iterate start, double leastSize) {
    this.cost = cost;
    this.leastSize = leastSize;
    epsilon = NativeArrays.epsilon(start.x().dataType());
    entries = (double) start.x().size();
    measuredAtNorm = start.gradientNorm();
    measure(start);
  }

  /** A length typical of the point. */
  public double size() {
    return size;
  }

  /** A size typical of one of its entries. */
  public double entry() {
    return size / Math.sqrt(entries);
  }

  /** ‖∇f‖ + ‖∇²f‖ ‖x‖: how much the gradient would change if x changed by its own size. */
  public double gradient() {
    return gradient > 0 ? gradient : 1;
  }

  /** A change of value that rounding alone could explain. */
  public double noise(double value) {
    return 16 * epsilon * Math.abs(value)
        + (Double.isNaN(roughness) ? 16 * epsilon * gradient * size : 4 * roughness);
  }

  /** Replaces the estimate of rounding by what was observed. */
  public void observe(Noise noise) {
    roughness = noise.value();
  }

  /** Whether the solver has come a long way since the last measurement. Call it once a step. */
  public boolean isStale(Iterate at) {
    double change = at.gradientNorm() / measuredAtNorm;
    boolean stale =
        ++sinceMeasured >= PERIOD
            || change < 1 / staleAfterFall
            || change > FALL
            || Vectors.length(at.x()) > 100 * size;
    measuredAtNorm = stale ? at.gradientNorm() : measuredAtNorm;
    return stale;
  }

  /** Measures at a point of the manifold where the cost itself was evaluated, if there is one. */
  public void measure(@Nullable Iterate at) {
    sinceMeasured = 0;
    if (at == null || at.x().equals(measuredAt)) {
      return;
    }
    measuredAt = at.x();
    size = Vectors.sizeOf(at.x(), leastSize);
    double before = gradient;
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(at.x().array()))) {
      // Each entry moves in proportion to itself, which keeps to domains such as x > 0.
      Tensor move = Probes.like(at.x()).mul(at.x().abs().add(1e-3 * entry()));
      double step = Math.pow(epsilon, 0.25);
      Tensor nearby = at.x().addScaled(move, step * size / Vectors.length(move));
      scratch.keepOnly(nearby);
      Iterate there = cost.flatAt(nearby);
      Tensor euclidean = at.euclidean();
      gradient =
          Vectors.length(euclidean)
              + (there == null ? 0 : Vectors.length(there.euclidean().sub(euclidean)) / step);
    }
    // Once the scale has settled, a falling gradient is no sign that it is changing.
    staleAfterFall = gradient > before / 3 && gradient < 3 * before ? FALL * FALL * FALL : FALL;
  }
}
