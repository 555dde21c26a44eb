package dev.solvent.benchmarks;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs other programs that print lines of JSON. */
final class Commands {
  private Commands() {}

  static List<JsonObject> solvent(String... arguments) throws IOException, InterruptedException {
    String launcher = Path.of(System.getProperty("solvent.root", "."), "solvent").toString();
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
}
