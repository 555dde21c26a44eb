package dev.solvent.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.solvent.autodiff.internal.Offline;
import dev.solvent.benchmarks.verdicts.VerdictBenchmark;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs the benchmarks, and prints a line for each ratio. */
public final class Benchmarks {
  private interface Benchmark {
    void run() throws IOException, InterruptedException;
  }

  private Benchmarks() {}

  /** Takes the names of the benchmarks to run; with none, it runs them all. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Offline.enable();
    Map<String, Benchmark> all = new LinkedHashMap<>();
    all.put("tape", TapeBenchmarks::run);
    all.put("dense", LayerBenchmarks::dense);
    all.put("inference", LayerBenchmarks::inference);
    all.put("optimizers", LayerBenchmarks::optimizers);
    all.put("lenet", TrainingBenchmarks::lenet);
    all.put("vgg", TrainingBenchmarks::vgg);
    all.put("train-peers", PeerBenchmarks::training);
    all.put("certified", TrialBenchmarks::certified);
    all.put("fine-tuning", TrialBenchmarks::fineTuning);
    all.put("solve-peers", PeerBenchmarks::solving);
    all.put("specialists", SpecialistBenchmarks::run);
    all.put("pymanopt", PymanoptBenchmarks::run);
    all.put("public-data", PublicDataBenchmarks::run);
    all.put("large", LargeBenchmarks::run);
    all.put("start-up", PeerBenchmarks::startUp);
    all.put("busy", BusyBenchmark::run);
    all.put("reading", ReadingBenchmark::run);
    all.put("scaling", ScalingBenchmarks::run);
    all.put("powers", GeometryBenchmarks::powers);
    all.put("means", GeometryBenchmarks::means);
    all.put("verdicts", VerdictBenchmark::run);
    all.put("completion", CompletionBenchmark::run);
    if (!all.keySet().containsAll(List.of(args))) {
      System.err.println("The benchmarks are " + String.join(", ", all.keySet()));
      System.exit(2);
    }
    System.out.println(
        "Java "
            + Runtime.version().feature()
            + ", "
            + Runtime.getRuntime().availableProcessors()
            + " processors. Ratios are medians, with the range over the rounds.");
    for (String name : args.length == 0 ? List.copyOf(all.keySet()) : List.of(args)) {
      System.out.println("\n" + name);
      requireNonNull(all.get(name)).run();
    }
  }
}
