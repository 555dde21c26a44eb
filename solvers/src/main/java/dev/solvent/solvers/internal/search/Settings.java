package dev.solvent.solvers.internal.search;

import dev.solvent.solvers.Iteration;
import dev.solvent.solvers.internal.constrained.AugmentedLagrangian;
import dev.solvent.solvers.internal.constrained.ConstrainedMethod;
import dev.solvent.solvers.internal.method.Method;
import java.time.Duration;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a solver holds. It is changed only in a fresh copy. */
public final class Settings implements Cloneable {
  public Supplier<Method> method;
  public @Nullable Supplier<ConstrainedMethod> constrainedMethod;
  public boolean derivativeFree;
  public boolean needsResiduals;
  public boolean automatic;
  public double absoluteTolerance = Double.NaN;
  public double relativeTolerance = Double.NaN;
  public long maxIterations = 100_000;
  public Duration timeLimit = Duration.ofNanos(Long.MAX_VALUE);
  public long seed;
  public int starts = 1;
  public boolean pullBack = true;
  public OptionalDouble beta = OptionalDouble.empty();
  public double penaltyGrowth = AugmentedLagrangian.USUAL_GROWTH;
  public boolean escapeSaddles;
  public boolean recordPath;
  public List<Consumer<Iteration>> listeners = List.of();

  /** The defaults, around a method for smooth problems. */
  public Settings(Supplier<Method> method) {
    this.method = method;
  }

  @Override
  public Settings clone() {
    try {
      return (Settings) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
