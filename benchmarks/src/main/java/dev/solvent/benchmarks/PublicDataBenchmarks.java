package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.datasets.poses.G2oFile;
import dev.solvent.problems.Answer;
import dev.solvent.problems.KMeans;
import dev.solvent.problems.MaxCut;
import dev.solvent.problems.PoseGraph;
import dev.solvent.problems.StandardProblem;
import dev.solvent.solvers.Solvers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Warm solves of the public graphs and tables in the folder that SOLVENT_TEST_DATA names. */
final class PublicDataBenchmarks {
  private PublicDataBenchmarks() {}

  static void run() throws IOException {
    String folder = System.getenv("SOLVENT_TEST_DATA");
    if (folder == null) {
      Rounds.print("  skipped: SOLVENT_TEST_DATA is not set");
      return;
    }
    try (NDManager manager = NDManager.newBaseManager()) {
      for (String name : List.of("city10000", "sphere2500", "parking-garage", "intel", "CSAIL")) {
        G2oFile file = G2oFile.read(Path.of(folder, "pose-graphs", name + ".g2o"));
        show(
            name,
            new PoseGraph(
                file.from(),
                file.to(),
                Tensor.of(file.motions(manager)),
                file.rotationWeights(),
                file.translationWeights()),
            manager);
      }
      MaxCut cut =
          new MaxCut(
              Solves.sparse(Matrix.readLaplacian(Path.of(folder, "gset", "G35.txt")), manager));
      show("G35", cut, manager);
      Runnable asWritten =
          () -> cut.answer(cut.problem().solve(manager, cut.tune(Solvers.lbfgs())));
      Rounds.print(
          "  G35 by L-BFGS at the ample rank: %.2f s",
          Rounds.of(1, 1, Map.of("", asWritten)).median(""));
      Map<String, Integer> clusters =
          Map.of("iris", 3, "wine", 3, "ecoli", 8, "pima", 2, "sonar", 2, "vehicle", 4, "cloud", 2);
      new TreeMap<>(clusters)
          .forEach(
              (name, k) ->
                  show(
                      name,
                      new KMeans(Solves.dense(Path.of(folder, "uci", name + ".csv"), manager), k),
                      manager));
    }
  }

  private static void show(String name, StandardProblem problem, NDManager manager) {
    Answer answer = problem.solve(manager);
    Rounds.print(
        "  %s: %.2f s, value %.6f, %s",
        name, Solves.warm(problem, manager), answer.result().value(), answer.figures());
  }
}
