package dev.solvent.training.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.Gson;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Geometry;
import dev.solvent.testing.WithManager;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;

class EmbedHierarchyTest extends WithManager {
  @TempDir Path folder;

  @Test
  void aTreeGivenByItsEdgesIsLearnedAndDrawnWithItsNamesAsText() throws Exception {
    String edges =
        IntStream.range(1, 13)
            .mapToObj(i -> "<b>&" + i + ",<b>&" + (i - 1) / 3 + "\n")
            .collect(Collectors.joining());
    Path picture = folder.resolve("disc.svg");
    String json =
        EmbedHierarchy.run(
            file("child,parent\n" + edges).toString(),
            "--epochs",
            "100",
            "--plot",
            picture.toString());
    assertThat(new Gson().fromJson(json, Reconstruction.class).meanAveragePrecision())
        .isGreaterThan(0.8);

    Document svg =
        DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(picture.toFile());
    assertThat(svg.getElementsByTagName("path").getLength()).isEqualTo(12);
    assertThat(svg.getElementsByTagName("text").item(0).getTextContent()).isEqualTo("<b>&0");
  }

  @Test
  void ranksAndPrecisionsAreThoseCountedByHand() throws IOException {
    // On a line: c at 0, b at 1, d at 2, a at 5. The ancestors of c are b and a; b and d have a.
    Hierarchy hierarchy = Hierarchy.read(file("c\tb\t1\nb\ta\t1\nd\ta\t1\nd\td\t1\n"));
    Tensor line = Tensor.of(vector(0, 1, 5, 2)).reshape(4, 1);
    Reconstruction scores =
        Reconstruction.of(
            hierarchy, Geometry.hyperbolic(1), Tensor.concat(1, List.of(line.cosh(), line.sinh())));
    assertThat(scores.meanRank()).isEqualTo((1 + 2 + 3 + 3) / 4.0);
    assertThat(scores.meanAveragePrecision())
        .isCloseTo((5 / 6.0 + 1 / 3.0 + 1 / 3.0) / 3, within(1e-15));
  }

  @Test
  void badFilesAndOptionsAreNamed() {
    assertThatThrownBy(() -> Hierarchy.read(file("a,b\nc\n"))).hasMessageContaining("line 2");
    assertThatThrownBy(() -> Hierarchy.read(file("a,b\nb,c\nc,a\n")))
        .hasMessageContaining("its own ancestor");
    assertThatThrownBy(() -> Hierarchy.read(file("id1,id2\n"))).hasMessageContaining("needs pairs");
    assertThatThrownBy(() -> EmbedHierarchy.run("missing.csv")).hasMessageContaining("no file");
    assertThatThrownBy(() -> EmbedHierarchy.run("a.csv", "--epochs", "0"))
        .hasMessageContaining("at least 1");
    assertThatThrownBy(() -> EmbedHierarchy.run("a.csv", "--plot", "a.svg", "--dimension", "3"))
        .hasMessageContaining("--dimension 2");
  }

  private Path file(String text) throws IOException {
    return Files.writeString(folder.resolve("pairs.csv"), text);
  }
}
