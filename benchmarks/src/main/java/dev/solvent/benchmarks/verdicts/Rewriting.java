package dev.solvent.benchmarks.verdicts;

import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;

/**
 * A known problem written down in another way: f times 1e-8 to 1e8, plus a constant of up to 1e6
 * times its range; each Euclidean unknown and each constraint in its own unit, from 1e-6 to 1e8;
 * and, half of the time, a constraint that is never active.
 *
 * @param units what each part of a point is multiplied by
 */
record Rewriting(Known original, Known rewritten, List<Tensor> units) {
  static Rewriting of(Known original, SplittableRandom random) {
    List<Tensor> start = original.start();
    List<Tensor> units =
        IntStream.range(0, start.size())
            .mapToObj(
                i -> original.free().get(i) ? units(start.get(i), random) : start.get(i).onesLike())
            .toList();
    double factor = Math.pow(10, random.nextDouble(-8, 8));
    double range =
        Math.abs(original.objective().apply(start).toDouble() - original.minima().get(0));
    double constant =
        random.nextInt(4) == 0
            ? 0
            : range * Math.pow(10, random.nextDouble(-1, 6)) * (random.nextBoolean() ? 1 : -1);

    List<Known.Condition> conditions = new ArrayList<>(original.conditions());
    if (random.nextBoolean()) {
      int part = random.nextInt(start.size());
      double far =
          1e3
              * (1 + start.get(part).abs().max().toDouble())
              * Math.pow(10, random.nextDouble(0, 4));
      conditions.add(new Known.Condition(parts -> parts.get(part).neg().add(far), false));
    }
    conditions.replaceAll(
        condition -> {
          Tensor unit = units(condition.function().apply(start), random);
          return new Known.Condition(
              parts -> condition.function().apply(each(parts, Tensor::div, units)).mul(unit),
              condition.equality());
        });
    return new Rewriting(
        original,
        new Known(
            original.name(),
            original.manifold(),
            parts ->
                original
                    .objective()
                    .apply(each(parts, Tensor::div, units))
                    .add(constant)
                    .mul(factor),
            conditions,
            each(start, Tensor::mul, units),
            original.free(),
            original.minima().stream().map(minimum -> (minimum + constant) * factor).toList(),
            original.accuracy() * factor,
            0),
        units);
  }

  /** Grades in the original terms, where no constant hides an error. */
  Known.Grade grade(Result result) {
    return original.grade(
        result.status(),
        each(result.parts().stream().map(Tensor::of).toList(), Tensor::div, units));
  }

  private static Tensor units(Tensor like, SplittableRandom random) {
    return like.constant(
        random.doubles(like.size(), -6, 8).map(power -> Math.pow(10, power)).toArray(),
        like.shape().getShape());
  }

  private static List<Tensor> each(
      List<Tensor> parts, BinaryOperator<Tensor> operator, List<Tensor> units) {
    return IntStream.range(0, parts.size())
        .mapToObj(i -> operator.apply(parts.get(i), units.get(i)))
        .toList();
  }
}
