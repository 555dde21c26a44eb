package dev.solvent.tests;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.solvent.testing.PublicData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compiles and runs the Java samples of each page as one program. A comment after a println is what
 * a line of the output must start with.
 */
class DocsTest {
  private static final Pattern SAMPLE = Pattern.compile("(?s)```java\n(.*?)```");
  private static final Pattern EXPECTED = Pattern.compile("println\\(.*\\); // (.*)");
  private static final String PACKAGES =
      "java.util java.time java.nio.file ai.djl ai.djl.ndarray ai.djl.ndarray.types ai.djl.nn ai.djl.nn.core ai.djl.nn.convolutional"
          + " ai.djl.training ai.djl.training.dataset ai.djl.training.loss ai.djl.training.optimizer ai.djl.training.tracker"
          + " dev.solvent.autodiff dev.solvent.manifolds dev.solvent.solvers dev.solvent.problems dev.solvent.layers dev.solvent.optimizers";

  @TempDir Path folder;

  static Stream<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Solvent.ROOT.resolve("docs"))) {
      return Stream.concat(
          Stream.of(Solvent.ROOT.resolve("README.md")),
          docs.filter(path -> path.toString().endsWith(".md")).sorted())
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void samplesPrintWhatTheySayAndLinksLeadSomewhere(Path page) throws Exception {
    String text = Files.readString(page);
    Pattern.compile("]\\(([\\w./-]+)[#)]")
        .matcher(text)
        .results()
        .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
    String code =
        SAMPLE.matcher(text).results().map(sample -> sample.group(1)).collect(Collectors.joining());
    if (code.isEmpty()) {
      return;
    }
    String imports =
        Arrays.stream(PACKAGES.split(" "))
            .map(name -> "import " + name + ".*;\n")
            .collect(Collectors.joining());
    Path program =
        Files.writeString(
            folder.resolve("Page.java"),
            imports
                + "class Page { public static void main(String[] args) throws Exception { NDManager manager = NDManager.newBaseManager();\n"
                + code
                + "}}");
    Iterator<String> printed = run(program).iterator();
    EXPECTED
        .matcher(code)
        .results()
        .forEach(line -> assertThat(printed.next()).startsWith(line.group(1)));
  }

  @Test
  void theThreeFrontDoorProgramsRunAsWritten() throws Exception {
    Path examples = PublicData.path("../examples");
    assumeTrue(Files.isDirectory(examples), "there is no examples folder beside the data");
    assertThat(run(examples.resolve("Differentiate.java")))
        .containsExactly("[12.0, 46.0]", "[16.0, 2.0]");
    List<String> solved = run(examples.resolve("Solve.java"));
    assertThat(solved).allMatch(line -> line.startsWith("CONVERGED "));
    assertClose(
        solved.stream().mapToDouble(line -> Double.parseDouble(line.split(" ")[1])).toArray(),
        new double[] {3, -Math.sqrt(1.75), 1},
        1e-7);
    assertThat(String.join("\n", run(examples.resolve("Train.java"))))
        .contains("Conv2d", "Linear")
        .doesNotContain("Manifold");
  }

  private static List<String> run(Path program) throws Exception {
    Solvent.Ended ended =
        Solvent.await(
            new ProcessBuilder(
                Solvent.java(),
                "-XX:TieredStopAtLevel=1",
                "-Dfile.encoding=UTF-8",
                "-cp",
                Solvent.classPath(),
                program.toString()));
    assertThat(ended.status()).as(ended.err()).isZero();
    return ended.out().lines().toList();
  }
}
