package dev.solvent.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.nn.Parameter;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.datasets.internal.pictures.Preparation;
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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrainedNetworkTest {
  private static final Path FIXTURE = Path.of("src/test/resources/network-v1");

  /** Unpacks the parameters beside a description, and returns a picture that is all white. */
  private static Path unpack(Path run, String description) throws IOException {
    Files.writeString(run.resolve("network.json"), description);
    try (InputStream in =
        new GZIPInputStream(Files.newInputStream(FIXTURE.resolve("network-0000.params.gz")))) {
      Files.write(run.resolve("network-0000.params"), in.readAllBytes());
    }
    BufferedImage white = new BufferedImage(1, 1, BufferedImage.TYPE_INT_RGB);
    white.setRGB(0, 0, -1);
    ImageIO.write(white, "png", run.resolve("white.png").toFile());
    return run.resolve("white.png");
  }

  private static String description(int version) throws IOException {
    return Files.readString(FIXTURE.resolveSibling("network-v" + version).resolve("network.json"));
  }

  /** Element i of the fixture's parameter k was saved as ((i + k) % 7 - 3) / 64. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void everyFormatStillOpensWhole(int version, @TempDir Path run) throws IOException {
    Path picture = unpack(run, description(version));
    assertThat(NetworkFiles.describe(run).preparation())
        .isEqualTo(version == 1 ? Preparation.MATCHED : Preparation.STRETCHED);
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

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      version|3|format 3
      version|"two"|not the JSON
      model|"resnet"|no model 'resnet'
      model|"vgg19"|does not hold the network
      input|[1, 64, 64]|has the shape (1, 28, 28)
      input|[1, 2, 2]|has the shape (1, 28, 28)
      input|[3, 28, 28]|does not fit
      input|[1, null, 28]|not the JSON
      input|[]|its input is []
      classes|["a", "b"]|number of classes
      classes|["a", null]|has no name
      classes|[]|has no name
      normalization|{"mean": [0], "deviation": [0]}|not the JSON
      normalization|{"mean": [0], "deviation": [1e-300]}|does not fit
      normalization|{}|not the JSON
      preparation|"blurred"|none of
      sha256|null|no sha256
      """)
  void anEditedDescriptionGivesAMessage(
      String field, String value, String message, @TempDir Path run) throws IOException {
    JsonObject json = JsonParser.parseString(description(2)).getAsJsonObject();
    json.add(field, JsonParser.parseString(value));
    unpack(run, json.toString());
    assertThatThrownBy(() -> TrainedNetwork.load(run))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll("network.json", message);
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
