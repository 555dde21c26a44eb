package dev.solvent.tests;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.solvent.testing.DocSamples;
import dev.solvent.testing.PublicData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DocsTest {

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
    // The spark module runs its own page, since only it has Spark.
    if (!page.endsWith("spark.md")) {
      DocSamples.check(page, folder, "dev.solvent.problems dev.solvent.datasets.matrices", "");
    }
  }

  @Test
  void theThreeFrontDoorProgramsRunAsWritten() throws Exception {
    Path examples = PublicData.path("../examples");
    assumeTrue(Files.isDirectory(examples), "there is no examples folder beside the data");
    assertThat(
            DocSamples.run(
                folder, examples.resolve("Differentiate.java").toAbsolutePath().toString()))
        .containsExactly("[12.0, 46.0]", "[16.0, 2.0]");
    List<String> solved =
        DocSamples.run(folder, examples.resolve("Solve.java").toAbsolutePath().toString());
    assertThat(solved).allMatch(line -> line.startsWith("CONVERGED "));
    assertClose(
        solved.stream().mapToDouble(line -> Double.parseDouble(line.split(" ")[1])).toArray(),
        new double[] {3, -Math.sqrt(1.75), 1},
        1e-7);
    assertThat(
            String.join(
                "\n",
                DocSamples.run(folder, examples.resolve("Train.java").toAbsolutePath().toString())))
        .contains("Conv2d", "Linear")
        .doesNotContain("Manifold");
  }
}
