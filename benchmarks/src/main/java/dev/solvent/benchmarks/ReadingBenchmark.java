package dev.solvent.benchmarks;

import com.google.gson.JsonObject;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.datasets.matrices.Matrix;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Reads 5 million edges in a fresh JVM with the launcher's settings, against a bare parse of the
 * lines.
 */
public final class ReadingBenchmark {
  private static final int EDGES = 5_000_000;
  private static final int VERTICES = 1_000_000;

  private ReadingBenchmark() {}

  static void run() throws IOException, InterruptedException {
    measure("numbered vertices", "", false);
    measure("numbered vertices and weights", "", true);
    measure("named vertices and weights", "user", true);
  }

  private static void measure(String kind, String prefix, boolean weighted)
      throws IOException, InterruptedException {
    Path file = Files.createTempFile("edges", ".txt");
    try {
      SplittableRandom random = new SplittableRandom(0);
      try (Writer out = Files.newBufferedWriter(file)) {
        for (int k = 0; k < EDGES; k++) {
          out.write(
              prefix
                  + random.nextInt(VERTICES)
                  + " "
                  + prefix
                  + random.nextInt(VERTICES)
                  + (weighted ? " " + random.nextInt(1, 10_000) / 1000.0 : "")
                  + "\n");
        }
      }
      JsonObject figures =
          Commands.run(
                  new ProcessBuilder(
                      Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                      "-XX:+UseSerialGC",
                      "-XX:MaxRAMPercentage=60",
                      "-XX:Tier4InvocationThreshold=300000",
                      "-XX:Tier4CompileThreshold=1000000",
                      "-XX:Tier4BackEdgeThreshold=1000000",
                      "-cp",
                      System.getProperty("java.class.path"),
                      ReadingBenchmark.class.getName(),
                      file.toString()))
              .get(0);
      System.out.printf(
          Locale.ROOT,
          "%s: %.1f s, %.1f times splitting the lines; peak memory %s%n",
          kind,
          figures.get("seconds").getAsDouble(),
          figures.get("ratio").getAsDouble(),
          figures.get("peak").getAsString());
    } finally {
      Files.delete(file);
    }
  }

  /** Reads one file, and prints the figures as JSON. */
  public static void main(String[] args) throws IOException {
    Offline.enable();
    Path file = Path.of(args[0]);
    long started = System.nanoTime();
    JsonObject figures = new JsonObject();
    figures.addProperty("vertices", Matrix.readLaplacian(file).rows());
    long read = System.nanoTime();
    figures.addProperty("peak", Commands.peakMegabytes(ProcessHandle.current().pid()) + " MB");
    try (Stream<String> lines = Files.lines(file)) {
      figures.addProperty("cells", lines.mapToLong(line -> line.split(" ", -1).length).sum());
    }
    figures.addProperty("seconds", (read - started) / 1e9);
    figures.addProperty("ratio", (double) (read - started) / (double) (System.nanoTime() - read));
    System.out.println(figures);
  }
}
