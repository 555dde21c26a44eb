package dev.solvent.benchmarks.verdicts;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Counts how often the default solver succeeds, and how often its status is untrue. */
public final class VerdictBenchmark {
  static final String UNCONSTRAINED = "more-garbow-hillstrom.txt";
  static final String CONSTRAINED = "hock-schittkowski.txt";

  private static final int REWRITINGS = 1000;

  /** One solve, and how it was graded. */
  record Trial(String name, Known.Grade grade, String result) {}

  private VerdictBenchmark() {}

  /** Prints a line for each set, and one for each problem that was not solved. */
  public static void run() {
    print(
        "Moré, Garbow and Hillstrom",
        Published.paragraphs(UNCONSTRAINED).stream().map(VerdictBenchmark::published));
    print(
        "Hock and Schittkowski",
        Published.paragraphs(CONSTRAINED).stream().map(VerdictBenchmark::published));
    print(
        "rewritten",
        IntStream.range(0, REWRITINGS)
            .mapToObj(seed -> rewritten(seed % Planted.KINDS, seed, Solvers.automatic())));
  }

  static Trial published(String paragraph) {
    try (NDManager manager = NDManager.newBaseManager()) {
      Known known = Published.read(paragraph, manager);
      Result result = known.problem().solve(manager);
      return new Trial(
          known.name(),
          known.grade(result.status(), Tensor.listOf(result.point())),
          result.toString());
    }
  }

  static Trial rewritten(int kind, long seed, Solver solver) {
    try (NDManager manager = NDManager.newBaseManager()) {
      SplittableRandom random = new SplittableRandom(seed);
      Rewriting rewriting = Rewriting.of(Planted.draw(kind, manager, random), random);
      Result result = rewriting.rewritten().problem().solve(manager, solver);
      return new Trial(
          rewriting.original().name() + ", seed " + seed,
          rewriting.grade(result),
          result.toString());
    }
  }

  private static void print(String title, Stream<Trial> stream) {
    List<Trial> trials = stream.toList();
    List<Trial> others =
        trials.stream().filter(trial -> trial.grade() != Known.Grade.SOLVED).toList();
    System.out.printf(
        Locale.ROOT,
        "  %s: %d of %d solved; false verdicts: %d%n",
        title,
        trials.size() - others.size(),
        trials.size(),
        others.stream().filter(trial -> trial.grade() == Known.Grade.FALSE).count());
    others.forEach(trial -> System.out.println("    " + trial.name() + ": " + trial.result()));
  }
}
