package dev.solvent.solvers;

import java.time.Duration;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a {@link Solver} holds. It is changed only in a fresh copy. */
final class Settings implements Cloneable {
  Supplier<Method> method;
  @Nullable Supplier<ConstrainedMethod> constrainedMethod;
  boolean derivativeFree;
  double absoluteTolerance = Double.NaN;
  double relativeTolerance = Double.NaN;
  long maxIterations = 100_000;
  Duration timeLimit = Duration.ofNanos(Long.MAX_VALUE);
  long seed;
  int starts = 1;
  boolean pullBack = true;
  OptionalDouble beta = OptionalDouble.empty();
  double penaltyGrowth = AugmentedLagrangian.USUAL_GROWTH;
  boolean escapeSaddles;
  boolean recordPath;
  List<Consumer<Iteration>> listeners = List.of();

  Settings(Supplier<Method> method) {
    this.method = method;
  }

  boolean hasOwnTolerance() {
    return !Double.isNaN(absoluteTolerance) || !Double.isNaN(relativeTolerance);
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
