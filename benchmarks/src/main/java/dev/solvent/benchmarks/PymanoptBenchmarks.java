package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import com.google.gson.JsonObject;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Geometry;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.apache.commons.io.file.PathUtils;

/**
 * A user's own objectives, warm, beside Pymanopt's best solver on the same arrays and to the same
 * gradient.
 */
final class PymanoptBenchmarks {
  private static final Solver SOLVER = Solvers.automatic().withTolerance(1e-5);

  /** Reads a case's arrays, and returns what solves it. */
  private interface Work {
    Solve prepare(Function<String, Tensor> arrays, NDManager manager);
  }

  /** Solves, and returns the way to the minimum's value, which is not timed. */
  private interface Solve {
    DoubleSupplier run();
  }

  private PymanoptBenchmarks() {}

  static void run() throws IOException, InterruptedException {
    long[] iterations = {0};
    double seconds =
        compare(
            "small",
            300,
            (arrays, manager) -> {
              Tensor a = arrays.apply("a");
              Problem problem =
                  Problem.minimize(x -> x.dot(a.matMul(x)), Manifolds.stiefel(100, 3))
                      .startingAt(arrays.apply("start").array());
              iterations[0] = problem.solve(manager, SOLVER).iterations();
              return () -> minimum(problem, manager);
            });
    Rounds.print("  an iteration takes %.0f µs", 1e6 * seconds / (double) iterations[0]);
    compare("rotations", 5, PymanoptBenchmarks::rotations);
    compare(
        "mean",
        30,
        (arrays, manager) -> {
          Geometry geometry = Geometry.affineInvariant(10);
          Tensor points = arrays.apply("points").reshape(-1, 10, 10);
          return () -> {
            Tensor mean = geometry.mean(points);
            return () -> geometry.distance(mean, points).square().sum().toDouble();
          };
        });
  }

  private static Solve rotations(Function<String, Tensor> arrays, NDManager manager) {
    int[][] ends =
        arrays.apply("ends").unstack(0).stream()
            .map(end -> Arrays.stream(end.toDoubles()).mapToInt(i -> (int) i).toArray())
            .toArray(int[][]::new);
    Tensor measured = arrays.apply("measured").reshape(-1, 3, 3);
    Tensor start = arrays.apply("start").reshape(-1, 3, 3);
    Problem problem =
        Problem.minimize(
                r -> r.gather(0, ends[0]).matMul(measured).sub(r.gather(0, ends[1])).square().sum(),
                Manifolds.power(Manifolds.rotations(3), (int) start.size(0)))
            .startingAt(start.array());
    return () -> minimum(problem, manager);
  }

  private static DoubleSupplier minimum(Problem problem, NDManager manager) {
    try (NDManager scratch = manager.newSubManager()) {
      return Solves.converged(problem.solve(scratch, SOLVER))::value;
    }
  }

  /** Returns Solvent's time. */
  private static double compare(String name, int calls, Work work)
      throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory("benchmark");
    try (NDManager manager = NDManager.newBaseManager()) {
      String script =
          Commands.root().resolve("benchmarks/pymanopt_rivals.py").toAbsolutePath().toString();
      Rounds rounds = new Rounds();
      Solve solve = null;
      for (int round = 0; round < Rounds.BESIDE_PEERS; round++) {
        JsonObject best =
            Commands.run(Commands.python(script, name, folder.toString())).stream()
                .min(Comparator.comparingDouble(line -> line.get("seconds").getAsDouble()))
                .orElseThrow();
        solve =
            solve == null
                ? work.prepare(
                    array -> Solves.dense(folder.resolve(array + ".npy"), manager), manager)
                : solve;
        Solves.requireSame(
            name,
            new double[] {solve.run().getAsDouble()},
            new double[] {best.get("value").getAsDouble()});
        rounds.add("Pymanopt", best.get("seconds").getAsDouble());
        rounds.add("Solvent", Rounds.of(1, calls, Map.of("solve", solve::run)).median("solve"));
      }
      Rounds.print("  %s", name);
      rounds.printRatio("Pymanopt", "Solvent");
      return rounds.median("Solvent");
    } finally {
      PathUtils.deleteDirectory(folder);
    }
  }
}
