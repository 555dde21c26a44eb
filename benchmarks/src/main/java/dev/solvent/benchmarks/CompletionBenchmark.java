package dev.solvent.benchmarks;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The non-negative completion problems of Obara, Okuno and Takeda: rank 2, half the entries known,
 * and half of those exact. A trial succeeds at a KKT residual within the tolerance, under the
 * paper's limits of a minute and 1,000 steps of RSQO.
 */
final class CompletionBenchmark {
  private static final int TRIALS = 20;
  private static final Duration LIMIT = Duration.ofSeconds(Long.getLong("solvent.seconds", 60));

  private record Method(String name, Solver solver, double tolerance, String published) {}

  private CompletionBenchmark() {}

  static void run() {
    List<Method> methods =
        List.of(
            new Method("RSQO", Solvers.sequentialQuadratic(), 1e-6, "95% and 100%"),
            new Method("RSQO", Solvers.sequentialQuadratic(), 1e-10, "one instance"),
            new Method("RALM", Solvers.augmentedLagrangian(), 1e-6, "25% and 20%"),
            new Method(
                "REPMS, linear-quadratic",
                Solvers.smoothedPenalty(Solvers.Smoothing.LINEAR_QUADRATIC),
                1e-6,
                "60% and 45%"),
            new Method(
                "REPMS, log-sum-exp",
                Solvers.smoothedPenalty(Solvers.Smoothing.LOG_SUM_EXP),
                1e-6,
                "70% and 30%"),
            new Method("REPMSD", Solvers.nonsmoothPenalty(), 1e-6, "not tried"));
    for (Method method : methods) {
      if (method.name().startsWith(System.getProperty("solvent.method", ""))) {
        Rounds.print(
            "  %s to %.0e: 4 x 8 %s, 5 x 10 %s; the paper: %s",
            method.name(),
            method.tolerance(),
            trials(method, 4),
            trials(method, 5),
            method.published());
      }
    }
  }

  private static String trials(Method method, int rows) {
    List<Result> solved = new ArrayList<>();
    for (int seed = 0; seed < TRIALS; seed++) {
      try (NDManager manager = NDManager.newBaseManager()) {
        Result result =
            instance(manager, rows, seed)
                .solve(
                    manager,
                    method
                        .solver()
                        .withSeed(seed)
                        .withTolerance(method.tolerance())
                        .withMaxIterations(method.name().equals("RSQO") ? 1000 : 100_000)
                        .withTimeLimit(LIMIT));
        if (result.status() == Status.CONVERGED) {
          solved.add(result);
        }
      }
    }
    if (solved.isEmpty()) {
      return "0%";
    }
    return String.format(
        Locale.ROOT,
        "%d%% in %.2f s",
        100 * solved.size() / TRIALS,
        solved.stream().mapToDouble(Result::seconds).average().orElseThrow());
  }

  static Problem instance(NDManager manager, int rows, int seed) {
    int columns = 2 * rows;
    Random draws = new Random(1000L * rows + seed);
    Tensor like = Tensor.of(manager.create(0.0));
    Tensor truth =
        like.constant(draws.doubles(2L * rows).toArray(), rows, 2)
            .matMul(like.constant(draws.doubles(2L * columns).toArray(), 2, columns))
            .reshape(-1);
    List<Integer> cells = new ArrayList<>(IntStream.range(0, rows * columns).boxed().toList());
    Collections.shuffle(cells, draws);
    int known = (cells.size() + 1) / 2;
    BiFunction<Integer, Integer, UnaryOperator<Tensor>> pick =
        (from, to) -> {
          NDArray chosen =
              manager.create(cells.subList(from, to).stream().mapToLong(cell -> cell).toArray());
          return x -> x.reshape(-1).gather(0, chosen);
        };
    UnaryOperator<Tensor> exact = pick.apply(0, (known + 1) / 2);
    UnaryOperator<Tensor> fitted = pick.apply((known + 1) / 2, known);
    Manifold manifold = Manifolds.fixedRank(rows, columns, 2);
    Function<Objective, Problem> constrained =
        objective ->
            Problem.minimize(objective, manifold)
                .equalToZero(x -> exact.apply(x.reshape(-1).sub(truth)))
                .nonNegative(pick.apply(known, cells.size()));
    // As in the paper, every method starts where REPMS has roughly met the constraints, from a
    // random matrix whose singular values are below 1.
    Tensor random =
        like.constant(draws.doubles((long) rows * columns, -1, 1).toArray(), rows, columns);
    Result feasible =
        constrained
            .apply(x -> x.sum().mul(0))
            .startingAt(random.div(random.norm()).array())
            .solve(
                manager,
                Solvers.smoothedPenalty(Solvers.Smoothing.LINEAR_QUADRATIC)
                    .withTolerance(1e-2)
                    .withSeed(seed));
    return constrained
        .apply(x -> fitted.apply(x.reshape(-1).sub(truth)).square().sum().mul(0.5))
        .startingAt(feasible.point());
  }
}
