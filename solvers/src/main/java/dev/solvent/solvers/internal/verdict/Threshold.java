package dev.solvent.solvers.internal.verdict;

import dev.solvent.solvers.internal.frame.Estimate;
import dev.solvent.solvers.internal.landscape.Scale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Judges a subproblem, which is solved when its gradient is as small as its owner asked. */
public record Threshold(Scale scale, double target, double firstSize) implements Judge {
  @Override
  public Ruling review(Estimate at, Supplier<@Nullable Estimate> finished) {
    if (at.stationarity() <= target) {
      Estimate there = finished.get();
      if (there != null && there.stationarity() <= target) {
        return new Ruling.End(Ending.CONVERGED, there);
      }
    }
    return History.hasRunAway(at, scale, scale.size() / firstSize, 0)
        ? new Ruling.End(Ending.UNBOUNDED, at)
        : Ruling.PROCEED;
  }

  @Override
  public Ruling appeal(Estimate at, Ending reason) {
    return new Ruling.End(reason, at);
  }
}
