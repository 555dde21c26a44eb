package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.problems.MaxCut;
import dev.solvent.problems.NonlinearEigenproblem;
import dev.solvent.problems.SymmetricMatrix;
import dev.solvent.solvers.Iteration;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solvers;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** Ten times the rows: the time of an iteration, and the most memory in arrays at once. */
final class ScalingBenchmarks {
  private ScalingBenchmarks() {}

  static void run() {
    compare(
        "Stiefel, 50 columns", (manager, rows) -> new NonlinearEigenproblem(rows, 50, 1).problem());
    compare(
        "max-cut of degree 10, rank 20",
        (manager, rows) -> new MaxCut(SymmetricMatrix.of(laplacian(manager, rows)), 20).problem());
  }

  private static void compare(String name, BiFunction<NDManager, Integer, Problem> problems) {
    Rounds rounds = new Rounds();
    long[] bytes = new long[2];
    for (int round = 0; round < 3; round++) {
      for (int size = 0; size < 2; size++) {
        try (NDManager manager = NDManager.newBaseManager()) {
          List<Iteration> seen = new ArrayList<>();
          int which = size;
          problems
              .apply(manager, size == 0 ? 10_000 : 100_000)
              .solve(
                  manager,
                  Solvers.lbfgs()
                      .withMaxIterations(10)
                      .withListener(
                          iteration -> {
                            seen.add(iteration);
                            bytes[which] =
                                Math.max(
                                    bytes[which],
                                    manager.getManagedArrays().stream()
                                        .mapToLong(
                                            array ->
                                                array.size() * array.getDataType().getNumOfBytes())
                                        .sum());
                          }));
          rounds.add(
              size == 0 ? "10,000 rows" : "100,000 rows",
              Rounds.median(
                  IntStream.range(1, seen.size())
                      .mapToDouble(i -> seen.get(i).seconds() - seen.get(i - 1).seconds())));
        }
      }
    }
    Rounds.print(
        "  %s: %.1f times the memory (%d MB / %d MB)",
        name, (double) bytes[1] / (double) bytes[0], bytes[1] >> 20, bytes[0] >> 20);
    rounds.printRatio("100,000 rows", "10,000 rows");
  }

  private static SparseMatrix laplacian(NDManager manager, int vertices) {
    int[] ends = new SplittableRandom(1).ints(10L * vertices, 0, vertices).toArray();
    int[] i = IntStream.range(0, 2 * ends.length).map(k -> ends[k / 2]).toArray();
    int[] j = IntStream.range(0, 2 * ends.length).map(k -> ends[(k / 2) ^ (k % 2)]).toArray();
    return SparseMatrix.of(
        manager,
        vertices,
        vertices,
        i,
        j,
        IntStream.range(0, i.length).mapToDouble(k -> k % 2 == 0 ? 1 : -1).toArray());
  }
}
