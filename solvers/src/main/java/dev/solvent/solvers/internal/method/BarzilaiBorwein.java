package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gradient descent with the two Barzilai-Borwein steps in turn, below the worst recent value. */
public final class BarzilaiBorwein implements Method {
  private static final int WINDOW = 10;
  private static final int MOST_TRIALS = 40;

  private final Deque<Double> recent = new ArrayDeque<>();
  private double length = Double.NaN;
  private boolean useLong;

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    recent.addLast(from.value());
    if (recent.size() > WINDOW) {
      recent.removeFirst();
    }
    double ceiling = Collections.max(recent) + terrain.scale().noise(from.value());
    double cautious = LineSearch.cautious(terrain, from.gradient());
    double step = length > 0 ? Math.min(length, 100 * cautious) : cautious;
    for (int trial = 0; trial < MOST_TRIALS && !terrain.isCutOff(); trial++, step /= 3) {
      Iterate next = terrain.trial(from, from.gradient(), -step);
      if (next != null
          && next.value() <= ceiling - 1e-4 * step * from.gradientNorm() * from.gradientNorm()) {
        Tensor s = next.x().sub(from.x());
        Tensor y = next.gradient().sub(from.gradient());
        double curvature = Vectors.dot(s, y);
        useLong = !useLong;
        length =
            curvature <= 0
                ? 10 * step
                : useLong ? Vectors.dot(s, s) / curvature : curvature / Vectors.dot(y, y);
        return next;
      }
    }
    return null;
  }

  @Override
  public List<Tensor> state() {
    return List.of();
  }
}
