package dev.solvent.training;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.nn.Parameter;
import dev.solvent.testing.Logs;
import dev.solvent.training.internal.NetworkFiles;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainedNetworkTest {
  private static final Path FIXTURE = Path.of("src/test/resources/network-v1");

  /** Element i of the fixture's parameter k was saved as ((i + k) % 7 - 3) / 64. */
  @Test
  void formatOneStillOpensWhole(@TempDir Path run) throws IOException {
    Files.copy(FIXTURE.resolve("network.json"), run.resolve("network.json"));
    try (InputStream in =
        new GZIPInputStream(Files.newInputStream(FIXTURE.resolve("network-0000.params.gz")))) {
      Files.copy(in, run.resolve("network-0000.params"));
    }
    Path picture = run.resolve("black.png");
    ImageIO.write(new BufferedImage(28, 28, BufferedImage.TYPE_BYTE_GRAY), "png", picture.toFile());

    try (TrainedNetwork network = TrainedNetwork.load(run)) {
      List<Parameter> parameters = network.model().getBlock().getParameters().values();
      assertThat(parameters.stream().mapToLong(p -> p.getArray().size()).sum()).isEqualTo(499_786);
      for (int k = 0; k < parameters.size(); k++) {
        float[] saved = new float[(int) parameters.get(k).getArray().size()];
        for (int i = 0; i < saved.length; i++) {
          saved[i] = ((i + k) % 7 - 3) / 64f;
        }
        assertThat(parameters.get(k).getArray().toFloatArray()).isEqualTo(saved);
      }
      assertThat(network.classify(picture))
          .extracting(TrainedNetwork.Guess::label)
          .hasSize(10)
          .contains("Trouser", "Bag");
    }
  }

  @Test
  void aNetworkThatTrainingHasOvertakenSaysSo(@TempDir Path run) throws Exception {
    Files.writeString(
        run.resolve("network.json"),
        Files.readString(FIXTURE.resolve("network.json")).replaceFirst("\\{", "{\"step\": 9,"));
    Path checkpoints = Files.createDirectory(run.resolve("checkpoints"));
    Files.createFile(checkpoints.resolve("step-000000000009.checkpoint"));
    assertThat(Logs.during(() -> NetworkFiles.describe(run))).isEmpty();
    Files.createFile(checkpoints.resolve("step-000000000412.checkpoint"));
    assertThat(Logs.during(() -> NetworkFiles.describe(run))).contains("step 9", "step 412");
  }
}
