package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.datasets.LabeledImages;
import dev.solvent.training.internal.FashionSample;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainCommandTest {
  @TempDir Path folder;

  @Test
  void theDefaultRunLearnsExportsAndPredicts() throws Exception {
    Path run = folder.resolve("a <b> & c");
    Solvent.Ended ended = Solvent.run("train --out {} --json", run);
    assertThat(ended.number("accuracy"))
        .isGreaterThanOrEqualTo(0.83)
        .isGreaterThanOrEqualTo(ended.number("trainedAccuracy") - 0.003);
    assertThat(ended.number("feasibility")).isPositive().isLessThanOrEqualTo(1e-5);
    assertThat(ended.err().lines().filter(line -> line.startsWith("Epoch "))).hasSize(15);
    assertThat(Files.readAllLines(run.resolve("metrics.csv"))).hasSize(16);
    assertThat(Files.readString(run.resolve("report.html")))
        .contains("<svg", "Ankle boot")
        .doesNotContain("http");

    LabeledImages test = FashionSample.load().test();
    List<Object> arguments = new ArrayList<>(List.of(run));
    arguments.addAll(pictures(test, 40));
    JsonArray predictions =
        Solvent.runAlone("predict {}" + " {}".repeat(40) + " --json", arguments.toArray())
            .json()
            .getAsJsonArray("predictions");
    assertThat(predictions.get(0).getAsJsonObject().keySet())
        .containsExactlyInAnyOrder("file", "label", "probability");
    assertThat(
            IntStream.range(0, 40)
                .filter(
                    i ->
                        predictions
                            .get(i)
                            .getAsJsonObject()
                            .get("label")
                            .getAsString()
                            .equals(test.classNames().get(test.label(i)))))
        .hasSizeGreaterThanOrEqualTo(30);

    Solvent.run("train --out {}", run).assertRefused("already holds a run", "--resume");
    Solvent.run("train --out {} --resume --lr 0.5", run).assertRefused("--lr 0.001");
  }

  @Test
  void aLipschitzNetworkCertifiesItsTestImagesAndPredictAgrees() throws Exception {
    Path run = folder.resolve("run");
    Solvent.Ended ended = Solvent.run("train --model lipschitz --epochs 1 --out {} --json", run);
    JsonObject certified = ended.json().getAsJsonObject("certified");
    assertThat(certified.keySet()).containsExactly("0.1", "0.25", "0.5");
    assertThat(certified.get("0.25").getAsDouble())
        .isStrictlyBetween(certified.get("0.5").getAsDouble(), ended.number("accuracy"))
        .isGreaterThan(0.4);
    assertThat(Files.readString(run.resolve("report.html")))
        .contains("Certified accuracy, %, by radius");

    LabeledImages test = FashionSample.load().test();
    List<Object> arguments = new ArrayList<>(List.of(run));
    arguments.addAll(pictures(test, test.size()));
    JsonArray predictions =
        Solvent.run("predict {}" + " {}".repeat(test.size()) + " --json", arguments.toArray())
            .json()
            .getAsJsonArray("predictions");
    long sure =
        IntStream.range(0, test.size())
            .filter(
                i -> {
                  JsonObject each = predictions.get(i).getAsJsonObject();
                  return each.get("radius").getAsDouble() > 0.25
                      && each.get("label")
                          .getAsString()
                          .equals(test.classNames().get(test.label(i)));
                })
            .count();
    assertThat((double) sure / test.size())
        .isCloseTo(certified.get("0.25").getAsDouble(), within(0.005));
    Solvent.run("train --model lipschitz --constrain dense").assertRefused("must be all");
  }

  private List<Path> pictures(LabeledImages images, int count) throws IOException {
    List<Path> files = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      BufferedImage image = new BufferedImage(28, 28, BufferedImage.TYPE_BYTE_GRAY);
      image.getRaster().setDataElements(0, 0, 28, 28, images.pixels(i));
      files.add(folder.resolve(i + ".png"));
      ImageIO.write(image, "png", files.get(i).toFile());
    }
    return files;
  }

  @Test
  void aPeriodOfOneIsFeasibleBeforeExport() throws Exception {
    assertThat(
            Solvent.run("train --method pull-back --period 1 --steps 5 --json")
                .number("storedFeasibility"))
        .isPositive()
        .isLessThan(1e-4);
    Solvent.run("train --period 4").assertRefused("--period", "--method pull-back");
    Solvent.run("train --schedule linear --decay 0.5").assertRefused("--decay", "--schedule epoch");
  }

  @Test
  void aDivergingRunStopsAtOnceAndSaysWhatToChange() throws Exception {
    Solvent.Ended ended = Solvent.runAlone("train --optimizer sgd --lr 1000 --json");
    assertThat(ended.status()).isEqualTo(1);
    assertThat(ended.err()).contains("diverged", "--lr").hasLineCount(1);
    assertThat(JsonParser.parseString(ended.out()).getAsJsonObject().get("steps").getAsInt())
        .isLessThan(10);
  }

  @Test
  void badInputGetsOneMessage() throws Exception {
    Solvent.runAlone("train --lr -1").assertRefused("--lr", "-1");
    Solvent.run("train --optimizer rmsprop").assertRefused("rmsprop", "ranger");
    Solvent.run("train --epochs many").assertRefused("--epochs", "many");
    Solvent.run(
            "train --dataset emnist-letters --data {} --out {}",
            folder.resolve("none"),
            folder.resolve("out"))
        .assertRefused("does not exist", "solvent data fetch emnist-letters");
    Solvent.run("predict {} x.png", folder).assertRefused("no trained network");
    Solvent.run("data fetch cifar10 --data {} --from {}", folder.resolve("cifar"), folder.toUri())
        .assertRefused("cifar-10-binary.tar.gz", "no such file");
    assertThat(folder.resolve("out")).doesNotExist();
  }
}
