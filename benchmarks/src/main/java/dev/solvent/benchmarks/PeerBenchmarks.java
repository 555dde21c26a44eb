package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import com.google.gson.JsonObject;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.problems.NonlinearEigenproblem;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.file.PathUtils;

/**
 * The command line, in a new JVM each time, beside the Python libraries. SOLVENT_PEERS names the
 * folder with their train.py and solve.py, and PYTHON the interpreter.
 */
final class PeerBenchmarks {
  private static final int ROUNDS = Rounds.BESIDE_PEERS;
  private static final String SOLVENT = "Solvent";
  private static final String WARM = "Solvent, warm";

  private interface Source {
    Problem read(NDManager manager) throws IOException;
  }

  private PeerBenchmarks() {}

  static void training() throws IOException, InterruptedException {
    List<String> ways = List.of("dissolve", "pull-back", "pull-back --period 1");
    List<String> peers = Commands.hasPeers() ? List.of("cdopt", "geoopt", "plain") : List.of();
    Rounds rounds = new Rounds();
    for (int round = 0; round < ROUNDS; round++) {
      // Solvent's time is the mean with its cold start, and a peer's is its median step.
      for (String way : ways) {
        JsonObject run =
            Commands.solvent(("train --steps 600 --method " + way).split(" ", -1)).get(0);
        rounds.add(way, run.get("seconds").getAsDouble() / run.get("steps").getAsDouble());
      }
      for (String peer : peers) {
        JsonObject run = Commands.run(Commands.python("train.py", peer, "--steps", "100")).get(0);
        rounds.add(peer, run.get("msPerStep").getAsDouble() / 1e3);
      }
    }
    for (String way : ways) {
      Rounds.print("  a LeNet step by %s takes %.1f ms", way, 1e3 * rounds.median(way));
      peers.forEach(peer -> rounds.printRatio(peer, way));
    }
  }

  static void solving() throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory("benchmark");
    try {
      String start = folder.resolve("start.csv").toString();
      if (!Commands.hasPeers()) {
        plainFormBaseline();
        return;
      }
      solving(
          List.of("nonlinear-eigen", "1000", "50"),
          folder,
          manager -> new NonlinearEigenproblem(1000, 50, 1).problem(),
          "solve",
          "nonlinear-eigen",
          "--size",
          "1000",
          "--rank",
          "50",
          "--tol",
          "1e-5",
          "--start",
          start);
      solving(
          List.of("correlation", "600", "20"),
          folder,
          manager ->
              new NearestCorrelation(
                      Tensor.of(Matrix.read(folder.resolve("target.csv")).toArray(manager)),
                      Tensor.of(Matrix.read(folder.resolve("weights.csv")).toArray(manager)),
                      20)
                  .problem(),
          "solve",
          "correlation",
          folder.resolve("target.csv").toString(),
          "--weights",
          folder.resolve("weights.csv").toString(),
          "--rank",
          "20",
          "--tol",
          "1e-5",
          "--start",
          start);
    } finally {
      PathUtils.deleteDirectory(folder);
    }
  }

  static void startUp() throws IOException, InterruptedException {
    Rounds rounds = new Rounds();
    for (int round = 0; round < 5; round++) {
      long began = System.nanoTime();
      Commands.solvent("solve", "nonlinear-eigen", "--size", "5", "--rank", "2");
      rounds.add(SOLVENT, (System.nanoTime() - began) / 1e9);
    }
    Rounds.print("  a tiny solve takes %.2f s in all", rounds.median(SOLVENT));
  }

  private static void solving(List<String> problem, Path folder, Source source, String... command)
      throws IOException, InterruptedException {
    Rounds rounds = new Rounds();
    for (int round = 0; round < ROUNDS; round++) {
      for (int threads = 1; threads <= 2; threads++) {
        ProcessBuilder peers =
            Commands.python(
                "solve.py",
                problem.get(0),
                problem.get(1),
                problem.get(2),
                "--write",
                folder.toString());
        peers.environment().put("OPENBLAS_NUM_THREADS", Integer.toString(threads));
        for (JsonObject line : Commands.run(peers)) {
          rounds.add(
              line.get("solver").getAsString() + " on " + threads,
              line.get("seconds").getAsDouble());
        }
      }
      rounds.add(SOLVENT, Commands.solvent(command).get(0).get("seconds").getAsDouble());
      rounds.add(WARM, secondSolve(source, folder.resolve("start.csv")));
    }
    Rounds.print("  %s, beside the best peer line", String.join(" ", problem));
    String best =
        rounds.rivals().stream()
            .filter(name -> !name.startsWith(SOLVENT))
            .min(Comparator.comparingDouble(rounds::median))
            .orElseThrow();
    rounds.printRatio(best, SOLVENT);
    rounds.printRatio(best, WARM);
  }

  /** The seconds of a solve in this JVM, after one that loads the classes and the kernels. */
  private static double secondSolve(Source source, Path start) throws IOException {
    try (NDManager manager = NDManager.newBaseManager()) {
      Problem problem = source.read(manager).startingAt(Matrix.read(start).toArray(manager));
      Solver solver = Solvers.lbfgs().withTolerance(1e-5);
      problem.solve(manager, solver);
      return Solves.converged(problem.solve(manager, solver)).seconds();
    }
  }

  /** Without the peers, the papers' plain form stands in for them. */
  private static void plainFormBaseline() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Problem problem = new NonlinearEigenproblem(1000, 50, 1).problem();
      Solver solver = Solvers.lbfgs().withTolerance(1e-5);
      Rounds.of(
              ROUNDS,
              1,
              Map.of(
                  "plain form",
                  () -> problem.solve(manager, solver.withoutPullBack()),
                  "pull-back",
                  () -> problem.solve(manager, solver)))
          .printRatio("plain form", "pull-back");
    }
  }
}
