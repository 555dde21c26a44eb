package dev.solvent.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A LeNet step on a quiet machine and with one core taken, in a user's program and from the
 * launcher. The rival is OpenMP left as it comes. {@code -Dsolvent.settings=A=1,B=2} adds a program
 * for each of those environment variables.
 */
final class BusyBenchmark {
  private static final int ROUNDS = Integer.getInteger("solvent.rounds", 3);
  private static final String UNWATCHED = "-Dsolvent.watchLoad=false";
  private static final String SOLVENT = "Solvent";
  private static final String STOCK = "stock OpenMP";

  private interface Timing {
    double secondsPerStep() throws IOException, InterruptedException;
  }

  private BusyBenchmark() {}

  static void run() throws IOException, InterruptedException {
    Map<String, Stepper> programs = new LinkedHashMap<>();
    try {
      programs.put(STOCK, new Stepper(cleared(Stepper.command(UNWATCHED))));
      programs.put(SOLVENT, new Stepper(cleared(Stepper.command())));
      for (String setting : System.getProperty("solvent.settings", "").split(",", -1)) {
        String[] parts = setting.split("=", 2);
        if (parts.length == 2) {
          ProcessBuilder command = cleared(Stepper.command());
          command.environment().put(parts[0], parts[1]);
          programs.put(setting, new Stepper(command));
        }
      }
      Map<String, Timing> timings = new LinkedHashMap<>();
      programs.forEach((name, program) -> timings.put(name, program::time));
      compare("in a program, by the mean step", timings, 2 * ROUNDS + 1);
    } finally {
      programs.values().forEach(Stepper::close);
    }
    Map<String, Timing> launcher = new LinkedHashMap<>();
    launcher.put(STOCK, () -> launch(UNWATCHED));
    launcher.put(SOLVENT, () -> launch(""));
    compare("from the launcher, by the median step", launcher, ROUNDS);
  }

  private static void compare(String title, Map<String, Timing> rivals, int count)
      throws IOException, InterruptedException {
    Rounds rounds = new Rounds();
    for (int round = 0; round < count; round++) {
      for (Map.Entry<String, Timing> rival : rivals.entrySet()) {
        rounds.add(rival.getKey() + ", quiet", rival.getValue().secondsPerStep());
      }
      for (Map.Entry<String, Timing> rival : rivals.entrySet()) {
        rounds.add(rival.getKey() + ", busy", withACoreTaken(rival.getValue()));
      }
    }
    Rounds.print(" %s", title);
    for (String rival : rivals.keySet()) {
      rounds.printRatio(rival + ", busy", rival + ", quiet");
      if (!rival.equals(STOCK)) {
        rounds.printRatio(rival + ", quiet", STOCK + ", quiet");
      }
    }
  }

  private static double withACoreTaken(Timing timing) throws IOException, InterruptedException {
    AtomicBoolean busy = new AtomicBoolean(true);
    Thread other =
        new Thread(
            () -> {
              while (busy.get()) {
                System.nanoTime();
              }
            });
    other.start();
    try {
      return timing.secondsPerStep();
    } finally {
      busy.set(false);
      other.join();
    }
  }

  private static double launch(String javaOptions) throws IOException, InterruptedException {
    String launcher = Path.of(System.getProperty("solvent.root", "."), "solvent").toString();
    ProcessBuilder command =
        cleared(new ProcessBuilder(List.of(launcher, "train", "--steps", "150", "--json")));
    command.environment().put("JAVA_OPTS", javaOptions);
    return Commands.run(command).get(0).get("msPerStep").getAsDouble() / 1e3;
  }

  private static ProcessBuilder cleared(ProcessBuilder command) {
    command.environment().keySet().removeIf(name -> name.matches("(G?OMP|MKL)_.*"));
    return command;
  }
}
