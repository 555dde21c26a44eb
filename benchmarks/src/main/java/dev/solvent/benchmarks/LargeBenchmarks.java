package dev.solvent.benchmarks;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.datasets.matrices.Matrix;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.io.file.PathUtils;

/**
 * The time and peak memory of large solves from the command line, each beside one a tenth of its
 * size.
 */
final class LargeBenchmarks {
  private static final int RANK = 10;

  private record Measured(JsonObject fields, double seconds, long megabytes) {
    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "%.1f s to solve, %.1f s and %d MB in all",
          fields.get("seconds").getAsDouble(),
          seconds,
          megabytes);
    }
  }

  private LargeBenchmarks() {}

  static void run() throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory("benchmark");
    try {
      long idle = solve(folder, "nonlinear-eigen", "--size", "5", "--rank", "2").megabytes();
      compare(
          idle,
          completion(folder, 5000, 2000, 400_000),
          completion(folder, 50_000, 20_000, 4_000_000));
      compare(idle, poses(folder, 10_000), poses(folder, 100_000));
      String data = System.getenv("SOLVENT_TEST_DATA");
      if (data != null) {
        Measured run =
            solve(folder, "correlation", Path.of(data, "correlation", "bccd16.mat").toString());
        Rounds.print("  bccd16: %s; distance %s", run, run.fields().get("distance"));
      }
    } finally {
      PathUtils.deleteDirectory(folder);
    }
  }

  private static void compare(long idle, Measured small, Measured large) {
    Rounds.print(
        "  above the %d MB of a tiny solve, that is %.1f times the memory",
        idle, (double) (large.megabytes() - idle) / (double) (small.megabytes() - idle));
  }

  private static Measured completion(Path folder, int rows, int columns, int known)
      throws IOException, InterruptedException {
    SplittableRandom random = new SplittableRandom(0);
    double[] truth =
        DoubleStream.generate(random::nextGaussian).limit((long) (rows + columns) * RANK).toArray();
    Path file = folder.resolve("known.mtx");
    BitSet seen = new BitSet();
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(
          "%%MatrixMarket matrix coordinate real general\n"
              + rows
              + " "
              + columns
              + " "
              + known
              + "\n");
      for (int count = 0; count < known; ) {
        int i = random.nextInt(rows);
        int j = random.nextInt(columns);
        if (!seen.get(i * columns + j)) {
          seen.set(i * columns + j);
          out.write((i + 1) + " " + (j + 1) + " " + cell(truth, i, rows + j) + "\n");
          count++;
        }
      }
    }
    Path out = folder.resolve(known + ".npy");
    Measured run =
        solve(
            folder,
            "completion",
            file.toString(),
            "--rank",
            "" + RANK,
            "--allow-negative",
            "--factors",
            "--out",
            out.toString());
    double[] found = Matrix.read(out).toDense();
    double error = 0;
    double size = 0;
    for (int sample = 0; sample < 1_000_000; sample++) {
      int i = random.nextInt(rows);
      int j = random.nextInt(columns);
      if (!seen.get(i * columns + j)) {
        error += Math.pow(cell(found, i, rows + j) - cell(truth, i, rows + j), 2);
        size += Math.pow(cell(truth, i, rows + j), 2);
      }
    }
    Rounds.print(
        "  completion, %d x %d from %d cells: %s; relative error %.1e on unseen ones",
        rows, columns, known, run, Math.sqrt(error / size));
    return run;
  }

  private static double cell(double[] factors, int left, int right) {
    return IntStream.range(0, RANK)
        .mapToDouble(k -> factors[left * RANK + k] * factors[right * RANK + k])
        .sum();
  }

  /** A robot mows a field in lanes of 100 steps, and at every fifth step sees the lane before. */
  private static Measured poses(Path folder, int count) throws IOException, InterruptedException {
    SplittableRandom random = new SplittableRandom(0);
    IntUnaryOperator across = pose -> pose / 100 % 2 == 0 ? pose % 100 : 99 - pose % 100;
    Path file = folder.resolve("field.g2o");
    try (Writer out = Files.newBufferedWriter(file)) {
      for (int to = 1; to < count; to++) {
        for (int from :
            to > 100 && to % 5 == 2
                ? new int[] {to - 1, to - 1 - 2 * (to % 100)}
                : new int[] {to - 1}) {
          out.write(
              String.format(
                  Locale.ROOT,
                  "EDGE_SE2 %d %d %.6f %.6f %.6f 400 0 0 400 0 10000%n",
                  from,
                  to,
                  across.applyAsInt(to) - across.applyAsInt(from) + 0.05 * random.nextGaussian(),
                  Math.floorDiv(to, 100) - Math.floorDiv(from, 100) + 0.05 * random.nextGaussian(),
                  0.01 * random.nextGaussian()));
        }
      }
    }
    Measured run = solve(folder, "pose-graph", file.toString());
    Rounds.print("  %d poses: %s; certified %s", count, run, run.fields().get("certified"));
    return run;
  }

  private static Measured solve(Path folder, String... words)
      throws IOException, InterruptedException {
    List<String> command =
        new ArrayList<>(List.of(Commands.root().resolve("solvent").toString(), "solve", "--json"));
    command.addAll(2, List.of(words));
    Path printed = folder.resolve("printed");
    Path errors = folder.resolve("errors");
    long began = System.nanoTime();
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(printed.toFile())
            .redirectError(errors.toFile())
            .start();
    long peak = 0;
    while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
      peak = Math.max(peak, Commands.peakMegabytes(process.pid()));
    }
    if (process.exitValue() != 0) {
      throw new IOException(command + " failed:\n" + Files.readString(errors));
    }
    return new Measured(
        JsonParser.parseString(Files.readString(printed)).getAsJsonObject(),
        (System.nanoTime() - began) / 1e9,
        peak);
  }
}
