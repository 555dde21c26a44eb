package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.cli.InProcess;
import dev.solvent.cli.Main;
import dev.solvent.testing.DocSamples;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Runs the command line, and keeps what it prints. */
final class Solvent {
  static final Path ROOT = Path.of(System.getProperty("solvent.root"));

  private Solvent() {}

  record Ended(int status, String out, String err) {
    JsonObject json() {
      assertThat(status).as(err).isZero();
      return JsonParser.parseString(out).getAsJsonObject();
    }

    double number(String field) {
      return json().get(field).getAsDouble();
    }

    void assertRefused(String... words) {
      assertThat(status).as(err).isEqualTo(2);
      assertThat(err.strip()).contains(words).hasLineCount(1);
      assertThat(out).isEmpty();
    }
  }

  /**
   * Runs a command in this JVM. Words are split at spaces; each {@code {}} takes the next value
   * whole.
   */
  static Ended run(String words, Object... values) throws Exception {
    PrintStream realOut = System.out;
    PrintStream realErr = System.err;
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    System.setOut(new PrintStream(out, true, StandardCharsets.UTF_8));
    System.setErr(new PrintStream(err, true, StandardCharsets.UTF_8));
    try {
      int status = InProcess.run(arguments(words, values).toArray(String[]::new));
      return new Ended(
          status, out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8));
    } finally {
      System.setOut(realOut);
      System.setErr(realErr);
    }
  }

  /** Runs it in a new JVM, where the engine has yet to start and native output shows too. */
  static Ended runAlone(String words, Object... values) throws Exception {
    return await(command(List.of(), words, values));
  }

  static ProcessBuilder command(List<String> javaOptions, String words, Object... values) {
    List<String> command =
        new ArrayList<>(
            List.of(
                DocSamples.java(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                DocSamples.classPath()));
    command.addAll(javaOptions);
    command.add(Main.class.getName());
    command.addAll(arguments(words, values));
    return new ProcessBuilder(command);
  }

  private static List<String> arguments(String words, Object... values) {
    Iterator<Object> next = List.of(values).iterator();
    return Arrays.stream(words.split(" "))
        .map(word -> word.equals("{}") ? next.next().toString() : word)
        .toList();
  }

  static Ended await(ProcessBuilder command) throws Exception {
    Process process = command.start();
    CompletableFuture<String> err =
        CompletableFuture.supplyAsync(() -> text(process.getErrorStream()));
    String out = text(process.getInputStream());
    return new Ended(process.waitFor(), out, err.get());
  }

  private static String text(InputStream stream) {
    try {
      return new String(stream.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
