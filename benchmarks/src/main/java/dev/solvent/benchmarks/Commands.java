package dev.solvent.benchmarks;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Runs other programs that print lines of JSON. */
final class Commands {
  private Commands() {}

  static List<JsonObject> solvent(String... arguments) throws IOException, InterruptedException {
    String launcher = root().resolve("solvent").toString();
    return run(
        new ProcessBuilder(
            Stream.of(List.of(launcher), List.of(arguments), List.of("--json"))
                .flatMap(List::stream)
                .toList()));
  }

  static List<JsonObject> run(ProcessBuilder command) throws IOException, InterruptedException {
    Path errors = Files.createTempFile("benchmark", ".log");
    try {
      Process process = command.redirectError(errors.toFile()).start();
      String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (process.waitFor() != 0) {
        throw new IOException(command.command() + " failed:\n" + Files.readString(errors));
      }
      return output
          .lines()
          .filter(line -> line.startsWith("{"))
          .map(line -> JsonParser.parseString(line).getAsJsonObject())
          .toList();
    } finally {
      Files.delete(errors);
    }
  }

  /** The most memory that a running process has held, in MB; 0 where Linux does not tell. */
  static long peakMegabytes(long pid) {
    try (Stream<String> lines = Files.lines(Path.of("/proc", Long.toString(pid), "status"))) {
      return lines
          .filter(line -> line.startsWith("VmHWM:"))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024 / 1_000_000)
          .sum();
    } catch (IOException | UncheckedIOException gone) {
      return 0;
    }
  }

  static Path root() {
    return Path.of(System.getProperty("solvent.root", "."));
  }

  static boolean hasPeers() {
    return System.getenv("SOLVENT_PEERS") != null;
  }

  static ProcessBuilder python(String script, String... arguments) {
    List<String> command =
        new ArrayList<>(
            List.of(
                System.getenv().getOrDefault("PYTHON", "python3"),
                Path.of(System.getenv().getOrDefault("SOLVENT_PEERS", "."))
                    .resolve(script)
                    .toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder peer = new ProcessBuilder(command);
    // These two would hold OpenBLAS to an older processor's kernels.
    peer.environment().keySet().removeAll(List.of("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"));
    return peer;
  }
}
