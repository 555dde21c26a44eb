package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.landscape.Landscape;
import dev.solvent.solvers.internal.landscape.Meter;
import dev.solvent.solvers.internal.landscape.Scale;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** All that a method sees of a solve: the landscape, its scale, and how far it is to go. */
public final class Terrain {
  private final Landscape landscape;
  private final Scale scale;
  private final Meter meter;
  private final DoubleSupplier target;
  private boolean metNotFinite;

  /** {@code target} gives the norm of the gradient that would end the solve. */
  public Terrain(Landscape landscape, Scale scale, Meter meter, DoubleSupplier target) {
    this.landscape = landscape;
    this.scale = scale;
    this.meter = meter;
    this.target = target;
  }

  /** The function and its geometry. */
  public Landscape landscape() {
    return landscape;
  }

  /** The sizes of the point and the gradient. */
  public Scale scale() {
    return scale;
  }

  /** Evaluates x + t d; null if the point is out of reach or the function is not finite there. */
  public @Nullable Iterate trial(Iterate from, Tensor direction, double step) {
    Iterate next = landscape.at(from.x().addScaled(direction, step));
    metNotFinite |= next == null;
    return next;
  }

  /** The value alone, or NaN. */
  public double value(Tensor trial) {
    double value = landscape.value(trial);
    metNotFinite |= !Double.isFinite(value);
    return value;
  }

  /** Whether any trial was not finite. */
  public boolean metNotFinite() {
    return metNotFinite;
  }

  /** Whether a step that is under way should be given up. */
  public boolean isCutOff() {
    return meter.isCutOff();
  }

  /** The same solve, on another landscape. */
  Terrain over(Landscape other) {
    return new Terrain(other, scale, meter, target);
  }

  /** How exactly to solve a Newton system: loosely far away, and never beyond the tolerance. */
  double residualTarget(Iterate at) {
    double forcing = Math.min(0.3, Math.sqrt(at.gradientNorm() / scale.gradient()));
    return Math.min(
        at.gradientNorm() / 2, Math.max(forcing * at.gradientNorm(), target.getAsDouble() / 3));
  }
}
