package dev.solvent.solvers.internal.method;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Bending;
import dev.solvent.solvers.internal.landscape.Iterate;
import dev.solvent.solvers.internal.vectors.RowStore;
import dev.solvent.solvers.internal.vectors.Vectors;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** L-BFGS, with the two loops run on dot products, so that each takes one pass over its vectors. */
public final class Lbfgs implements Method {
  private static final int REFIT_PERIOD = 8;

  private final int memory;

  /** Entry (i, j) is sᵢ·yⱼ by storage row, kept where pair i is no newer than pair j. */
  private final double[][] products;

  private @Nullable RowStore steps;
  private @Nullable RowStore changes;
  private double[] stepsTimesGradient = {};
  private int count;
  private int newest = -1;
  private double scaling;
  private Bending.@Nullable Scaling fitted;
  private int untilRefit = REFIT_PERIOD / 2;

  /** Remembers the given number of steps. */
  public Lbfgs(int memory) {
    this.memory = memory;
    products = new double[memory][memory];
  }

  @Override
  public @Nullable Iterate step(Terrain terrain, Iterate from) {
    if (steps == null || changes == null) {
      steps = RowStore.of(from.x(), memory);
      changes = RowStore.of(from.x(), memory);
    }
    UnaryOperator<Tensor> given = terrain.landscape().preconditioner(from);
    UnaryOperator<Tensor> preconditioner = Objects.requireNonNullElse(fitted, given);
    Tensor direction =
        terrain
            .landscape()
            .admissible(
                from,
                count == 0
                    ? preconditioner.apply(from.gradient()).neg()
                    : direction(from.gradient(), preconditioner, steps, changes));
    LineSearch.Step step =
        LineSearch.wolfe(
            terrain,
            from,
            direction,
            count == 0 ? LineSearch.cautious(terrain, direction) : 1,
            0.9);
    if (step == null) {
      return null;
    }
    remember(terrain, from, step.to(), given, steps, changes);
    return step.to();
  }

  @Override
  public List<Tensor> state() {
    if (steps == null || changes == null) {
      return List.of();
    }
    List<Tensor> kept = new ArrayList<>(steps.tensors());
    kept.addAll(changes.tensors());
    if (fitted != null) {
      kept.add(fitted.factor());
    }
    return kept;
  }

  private Tensor direction(
      Tensor gradient, UnaryOperator<Tensor> preconditioner, RowStore s, RowStore y) {
    double[] alpha = new double[count];
    for (int age = 0; age < count; age++) {
      int i = row(age);
      double sum = stepsTimesGradient[i];
      for (int newer = 0; newer < age; newer++) {
        sum -= alpha[row(newer)] * products[i][row(newer)];
      }
      alpha[i] = sum / products[i][i];
    }
    // The signs are folded in, so that the result is the descent direction -Hg itself.
    Tensor middle = preconditioner.apply(y.addRows(gradient, -1, alpha));
    double[] changesTimesMiddle = y.times(count, middle);
    double[] weights = new double[count];
    for (int age = count - 1; age >= 0; age--) {
      int i = row(age);
      double sum = scaling * changesTimesMiddle[i];
      for (int older = count - 1; older > age; older--) {
        sum += weights[row(older)] * products[row(older)][i];
      }
      weights[i] = -alpha[i] - sum / products[i][i];
    }
    return s.addRows(middle, scaling, weights);
  }

  private void remember(
      Terrain terrain,
      Iterate from,
      Iterate to,
      UnaryOperator<Tensor> given,
      RowStore s,
      RowStore y) {
    int row = (newest + 1) % memory;
    s.setDifference(row, to.x(), from.x());
    y.setDifference(row, to.gradient(), from.gradient());
    Tensor step = s.row(row, to.x());
    Tensor change = y.row(row, to.x());
    double curvature = Vectors.dot(step, change);
    if (--untilRefit == 0) {
      Bending bending = terrain.landscape().bending(to);
      fitted = bending == null ? null : BendingPreconditioner.fitted(bending, step, change);
      untilRefit = fitted == null ? 2 * REFIT_PERIOD : REFIT_PERIOD;
    }
    double ratio =
        curvature / Vectors.dot(change, Objects.requireNonNullElse(fitted, given).apply(change));
    if (!(curvature > 0 && ratio > 0 && Double.isFinite(ratio))) {
      count = 0;
      newest = -1;
      return;
    }
    scaling = ratio;
    newest = row;
    count = Math.min(count + 1, memory);
    // sᵢ·y is the change in sᵢ·g, which the next direction needs anyway.
    double[] before = stepsTimesGradient;
    stepsTimesGradient = s.times(count, to.gradient());
    for (int i = 0; i < count; i++) {
      products[i][row] = i == row ? curvature : stepsTimesGradient[i] - before[i];
    }
  }

  private int row(int age) {
    return Math.floorMod(newest - age, memory);
  }
}
