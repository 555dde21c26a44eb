package dev.solvent.benchmarks;

import ai.djl.ndarray.NDManager;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.problems.Eigenproblem;
import dev.solvent.problems.KMeans;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.problems.Procrustes;
import dev.solvent.problems.StandardProblem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/**
 * The ready-made problems beside the tool that a user would otherwise run. Each round has another
 * seed.
 */
final class SpecialistBenchmarks {
  private static final String SPECIALIST = "specialist";

  private SpecialistBenchmarks() {}

  static void run() throws IOException, InterruptedException {
    if (!Commands.hasPeers()) {
      Rounds.print("  skipped: SOLVENT_PEERS is not set");
      return;
    }
    Path folder = Files.createTempDirectory("benchmark");
    try {
      for (String name : List.of("membrane", "network", "correlation", "procrustes", "kmeans")) {
        compare(name, folder);
      }
    } finally {
      PathUtils.deleteDirectory(folder);
    }
  }

  private static void compare(String name, Path folder) throws IOException, InterruptedException {
    Rounds rounds = new Rounds();
    String peerName = "";
    for (int seed = 0; seed < Rounds.BESIDE_PEERS; seed++) {
      JsonObject peer =
          Commands.run(
                  Commands.python(
                      "specialists.py", name, folder.toString(), "--seed", Integer.toString(seed)))
              .get(0);
      List<String> words =
          peer.getAsJsonArray("arguments").asList().stream().map(JsonElement::getAsString).toList();
      JsonObject cold =
          Commands.solvent(Stream.concat(Stream.of("solve"), words.stream()).toArray(String[]::new))
              .get(0);
      Solves.requireSame(
          name, numbers(cold.get(peer.get("field").getAsString())), numbers(peer.get("value")));
      peerName = peer.get("peer").getAsString();
      rounds.add(SPECIALIST, peer.get("seconds").getAsDouble());
      rounds.add("cold", cold.get("seconds").getAsDouble());
      try (NDManager manager = NDManager.newBaseManager()) {
        rounds.add("warm", Solves.warm(problem(words, manager), manager));
      }
    }
    Rounds.print("  %s, beside %s", name, peerName);
    rounds.printRatio("warm", SPECIALIST);
    rounds.printRatio("cold", SPECIALIST);
  }

  /** The problem of a command line. */
  private static StandardProblem problem(List<String> words, NDManager manager) throws IOException {
    Path file = Path.of(words.get(1));
    return switch (words.get(0)) {
      case "eigen" ->
          new Eigenproblem(
              Solves.sparse(Matrix.read(file), manager),
              Integer.parseInt(words.get(3)),
              words.contains("--largest"));
      case "correlation" -> new NearestCorrelation(Solves.dense(file, manager));
      case "procrustes" ->
          new Procrustes(
              Solves.dense(file, manager), Solves.dense(Path.of(words.get(2)), manager), false);
      default -> new KMeans(Solves.dense(file, manager), Integer.parseInt(words.get(3)));
    };
  }

  private static double[] numbers(JsonElement field) {
    return (field.isJsonArray() ? field.getAsJsonArray().asList() : List.of(field))
        .stream().mapToDouble(JsonElement::getAsDouble).toArray();
  }
}
