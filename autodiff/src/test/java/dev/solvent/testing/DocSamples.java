package dev.solvent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Compiles and runs the Java samples of a page as one program. A sample with a public class is
 * compiled by itself, with only its own imports. A comment after a println is what a line of the
 * output must start with.
 */
public final class DocSamples {
  private static final Pattern SAMPLE = Pattern.compile("(?s)```java\n(.*?)```");
  private static final Pattern IMPORT = Pattern.compile("(?m)^import .*;$");
  private static final Pattern PROGRAM = Pattern.compile("(?m)^public class (\\w+)");
  private static final Pattern EXPECTED = Pattern.compile("println\\(.*\\); // (.*)");
  private static final String PACKAGES =
      "java.util java.time java.nio.file ai.djl ai.djl.ndarray ai.djl.ndarray.types ai.djl.nn ai.djl.nn.core ai.djl.nn.convolutional"
          + " ai.djl.training ai.djl.training.dataset ai.djl.training.loss ai.djl.training.optimizer ai.djl.training.tracker"
          + " dev.solvent.autodiff dev.solvent.manifolds dev.solvent.solvers dev.solvent.layers dev.solvent.optimizers ";

  private DocSamples() {}

  public static void check(
      Path page, Path folder, String morePackages, String setUp, String... javaOptions)
      throws Exception {
    List<String> samples =
        SAMPLE.matcher(Files.readString(page)).results().map(sample -> sample.group(1)).toList();
    if (samples.isEmpty()) {
      return;
    }
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-encoding", "UTF-8", "-cp", classPath()));
    StringBuilder code = new StringBuilder();
    for (String sample : samples) {
      Matcher program = PROGRAM.matcher(sample);
      if (program.find()) {
        arguments.add(
            Files.writeString(folder.resolve(program.group(1) + ".java"), sample).toString());
        code.append(program.group(1)).append(".main(args);\n");
      } else {
        code.append(sample);
      }
    }
    String imports =
        Arrays.stream((PACKAGES + morePackages).split(" "))
            .map(name -> "import " + name + ".*;\n")
            .collect(Collectors.joining());
    Path source =
        Files.writeString(
            folder.resolve("Page.java"),
            imports
                + IMPORT
                    .matcher(code)
                    .results()
                    .map(line -> line.group() + "\n")
                    .collect(Collectors.joining())
                + "class Page { public static void main(String[] args) throws Exception { NDManager manager = NDManager.newBaseManager();\n"
                + setUp
                + IMPORT.matcher(code).replaceAll("")
                + "System.exit(0); }}");
    arguments.add(source.toString());
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        javax.tools.ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, arguments.toArray(String[]::new));
    assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();
    Iterator<String> printed = run(folder, "Page", javaOptions).iterator();
    EXPECTED
        .matcher(String.join("", samples))
        .results()
        .forEach(line -> assertThat(printed.next()).startsWith(line.group(1)));
  }

  /** Runs a class of the folder or a source file, and returns the lines that it prints. */
  public static List<String> run(Path folder, String program, String... javaOptions)
      throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                java(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Dfile.encoding=UTF-8",
                "-cp",
                folder + java.io.File.pathSeparator + classPath()));
    command.addAll(List.of(javaOptions));
    command.add(program);
    Path errors = folder.resolve("errors");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectError(errors.toFile())
            .start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    int status = process.waitFor();
    assertThat(status).as(Files.readString(errors)).isZero();
    return output.lines().toList();
  }

  public static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  public static String classPath() {
    return System.getProperty("surefire.test.class.path", System.getProperty("java.class.path"));
  }
}
