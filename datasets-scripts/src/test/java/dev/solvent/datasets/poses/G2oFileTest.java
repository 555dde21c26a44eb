package dev.solvent.datasets.poses;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.NDArray;
import dev.solvent.testing.WithManager;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class G2oFileTest extends WithManager {
  private static final String EDGE = "EDGE_SE2 5 9 1 2 0.5 4 1 0 2 0 7\n";

  @TempDir Path folder;

  private G2oFile read(String text) throws IOException {
    return G2oFile.read(Files.writeString(folder.resolve("graph.g2o"), text));
  }

  @Test
  void idsMayHaveGapsAndVerticesMayBeAbsent() throws IOException {
    G2oFile graph =
        read(
            "\ufeff# a comment\r\n\r\nVERTEX_SE2\t8646911284551352320 0 0 0\r\n"
                + EDGE
                + "EDGE_SE2 8646911284551352320 5 0 0 0 1 0 0 1 0 1");
    assertThat(graph.ids()).containsExactly(5, 9, 8646911284551352320L);
    assertThat(graph.from()).containsExactly(0, 2);
    assertThat(graph.to()).containsExactly(1, 0);
    // The inverse of [[4, 1], [1, 2]] has the trace 6 / 7.
    assertClose(graph.translationWeights(), new double[] {7 / 3.0, 1}, 1e-15);
    assertClose(graph.rotationWeights(), new double[] {7, 1}, 1e-15);
    assertClose(
        graph.motions(manager).get(0).get(0), vector(Math.cos(0.5), -Math.sin(0.5), 1), 1e-15);
    assertThatThrownBy(() -> graph.vertices(manager)).hasMessageContaining("no vertex line for 5");
  }

  @Test
  void aQuarterTurnAboutZHasItsMatrixAndWeights() throws IOException {
    G2oFile graph =
        read("EDGE_SE3:QUAT 0 1 1 2 3 0 0 2 2 1 0 0 0 0 0 2 0 0 0 0 2 0 0 0 4 0 0 4 0 2");
    assertClose(
        graph.motions(manager).flatten(),
        vector(0, -1, 0, 1, 1, 0, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1),
        1e-15);
    assertClose(graph.translationWeights(), new double[] {1.5}, 1e-15);
    assertClose(graph.rotationWeights(), new double[] {1.5}, 1e-15);
  }

  @Test
  void anyPoseReadsBackAndTheFixedVertexStaysPut() throws IOException {
    SplittableRandom draws = new SplittableRandom(1);
    StringBuilder text = new StringBuilder("VERTEX_SE3:QUAT 99 0 0 0 1 0 0 0\nFIX 7\n");
    for (int id = 0; id < 40; id++) {
      text.append("VERTEX_SE3:QUAT ").append(id);
      draws.doubles(7, -1, 1).forEach(number -> text.append(' ').append(number));
      text.append('\n');
    }
    G2oFile graph = read(text.toString());
    NDArray poses = graph.vertices(manager);
    assertClose(graph.anchored(poses.get(3).matMul(poses)), poses, 1e-14);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    graph.write(out, poses);
    assertThat(out.toString(StandardCharsets.UTF_8)).endsWith("FIX 7\n");
    assertClose(read(out.toString(StandardCharsets.UTF_8)).vertices(manager), poses, 1e-14);
  }

  @ParameterizedTest
  @CsvSource({
    "EDGE_SE2_XY 1 2 0 0 1 0 1,'EDGE_SE2_XY'' is no record'",
    "EDGE_SE2 1 2 0 0 0 1 0 0 1 0,takes 11 numbers",
    "EDGE_SE2 1 1 0 0 0 1 0 0 1 0 1,to itself",
    "EDGE_SE2 1 2 0 0 0 1 0 1 1 0 0,rotation is not positive definite",
    "EDGE_SE2 1 2 0 0 0 1 2 0 1 0 1,translation is not positive definite",
    "EDGE_SE2 1.5 2 0 0 0 1 0 0 1 0 1,whole number",
    "VERTEX_SE2 1 0 inf 0,inf",
    "VERTEX_SE2 1 0 x 0,'x'",
    "VERTEX_SE3:QUAT 1 0 0 0 0 0 0 1,3 dimensions"
  })
  void aFaultyLineIsNamed(String line, String cause) {
    assertThatThrownBy(() -> read(EDGE + line))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll("graph.g2o, line 2", cause);
  }

  @Test
  void soAreFaultsOfTheWhole() {
    assertThatThrownBy(() -> read("# nothing")).hasMessageContaining("no vertex or edge");
    assertThatThrownBy(() -> read(EDGE + "FIX 1")).hasMessageContaining("vertex 1");
    assertThatThrownBy(() -> read("VERTEX_SE2 1 0 0 0\n".repeat(2)))
        .hasMessageContainingAll("line 2", "second time");
    assertThatThrownBy(() -> read("VERTEX_SE3:QUAT 1 0 0 0 0 0 0 0"))
        .hasMessageContaining("quaternion is zero");
  }
}
