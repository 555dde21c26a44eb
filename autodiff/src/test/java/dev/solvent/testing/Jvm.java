package dev.solvent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Runs a class in a JVM of its own, for what happens only once in a process. */
public final class Jvm {
  private final ProcessBuilder builder = new ProcessBuilder();
  private final List<String> options =
      new ArrayList<>(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
  private final List<String> classPath =
      new ArrayList<>(List.of(DocSamples.classPath().split(File.pathSeparator)));

  public Jvm() {
    builder.environment().putAll(Map.of("OPT_OUT_TRACKING", "true", "DJL_OFFLINE", "true"));
  }

  public record Ended(int status, String out, String err) {
    public List<String> lines() {
      assertThat(status).as(out + err).isZero();
      return out.lines().toList();
    }
  }

  public Jvm option(String option) {
    options.add(option);
    return this;
  }

  public Jvm set(String variable, Object value) {
    builder.environment().put(variable, value.toString());
    return this;
  }

  public Jvm unset(String variable) {
    builder.environment().remove(variable);
    return this;
  }

  public Jvm first(Path classes) {
    classPath.add(0, classes.toString());
    return this;
  }

  /** Takes a jar off the class path, and returns where it is. */
  public Path remove(String jar) {
    String entry =
        classPath.stream()
            .filter(each -> new File(each).getName().startsWith(jar))
            .findFirst()
            .orElseThrow();
    classPath.remove(entry);
    return Path.of(entry);
  }

  public Ended run(Class<?> program, String... arguments) throws IOException, InterruptedException {
    Map<String, String> environment = builder.environment();
    assertThat(new String[] {environment.get("OPT_OUT_TRACKING"), environment.get("DJL_OFFLINE")})
        .as("one of the two switches that keep DJL from calling home")
        .contains("true");
    List<String> command = new ArrayList<>(List.of(DocSamples.java()));
    command.addAll(options);
    command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), program.getName()));
    command.addAll(List.of(arguments));
    Path errors = Files.createTempFile("jvm", ".log");
    try {
      Process process = builder.command(command).redirectError(errors.toFile()).start();
      String out = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      return new Ended(process.waitFor(), out, Files.readString(errors));
    } finally {
      Files.delete(errors);
    }
  }
}
