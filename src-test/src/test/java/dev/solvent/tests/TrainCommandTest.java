package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.solvent.datasets.LabeledImages;
import dev.solvent.testing.PublicData;
import dev.solvent.training.internal.FashionSample;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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
        Solvent.run("predict {}" + " {}".repeat(40) + " --json", arguments.toArray())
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
  void aRunThatIsKilledInterruptedAndDamagedEndsWithTheSameWeights() throws Exception {
    // VGG19 has dropout and batch norm, and CIFAR's layout brings augmentation.
    Path data = Files.createDirectory(folder.resolve("data"));
    for (String name :
        List.of(
            "data_batch_1",
            "data_batch_2",
            "data_batch_3",
            "data_batch_4",
            "data_batch_5",
            "test_batch")) {
      byte[] records = new byte[3 * 3073];
      new Random(name.hashCode()).nextBytes(records);
      IntStream.range(0, 3).forEach(i -> records[3073 * i] = (byte) i);
      Files.write(data.resolve(name + ".bin"), records);
    }
    String train =
        "train --model vgg19 --dataset cifar10 --data {} --optimizer sgd --batch 2 --steps 10 --out {} --resume --json";
    Solvent.Ended whole = Solvent.run(train, data, folder.resolve("whole"));

    Path broken = folder.resolve("broken");
    ProcessBuilder often =
        Solvent.command(List.of("-Dsolvent.checkpointSeconds=0"), train, data, broken)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("log").toFile());
    Process first = reaching(often, broken, 1);
    Solvent.run("train --resume --out {}", broken).assertRefused("in use by another run");
    signal(first, "-CONT");
    first.destroyForcibly().waitFor();
    Process second = reaching(often, broken, newest(broken) + 1);
    signal(second, "-TERM");
    signal(second, "-CONT");
    second.waitFor();
    assertThat(Files.readString(folder.resolve("log"))).contains("Go on with");
    Files.write(checkpoint(broken, newest(broken)), new byte[99]);

    Solvent.Ended resumed = Solvent.run(train, data, broken);
    assertThat(resumed.err()).contains("is damaged", "Resuming after step");
    assertThat(resumed.number("loss")).isEqualTo(whole.number("loss"));
    assertThat(
            Files.mismatch(
                broken.resolve("network-0000.params"), folder.resolve("whole/network-0000.params")))
        .isEqualTo(-1);
  }

  @Test
  void aKilledPullBackRunResumesToTheSameBytes() throws Exception {
    String train =
        "train --method pull-back --constrain all --optimizer muon --schedule linear --precision bf16 --steps 40 --out {} --resume --json";
    Solvent.Ended whole = Solvent.run(train, folder.resolve("whole"));
    assertThat(whole.number("accuracy")).isGreaterThan(0.65);
    assertThat(whole.number("feasibility")).isPositive().isLessThan(1e-5);

    Path broken = folder.resolve("broken");
    ProcessBuilder often =
        Solvent.command(List.of("-Dsolvent.checkpointSeconds=0"), train, broken)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("log").toFile());
    reaching(often, broken, 11).destroyForcibly().waitFor();
    assertThat(newest(broken)).isBetween(11L, 39L);
    // A folder in the file's place stands for a spreadsheet that holds it open.
    Files.createDirectories(broken.resolve("metrics.csv/held"));
    assertThat(Solvent.run(train, broken).err())
        .contains("Resuming after step", "metrics.csv", "The run goes on");
    assertThat(
            Files.mismatch(
                broken.resolve("network-0000.params"), folder.resolve("whole/network-0000.params")))
        .isEqualTo(-1);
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

  /** Starts a run, and freezes it once it has saved the given step. */
  private static Process reaching(ProcessBuilder command, Path run, long step) throws Exception {
    Process process = command.start();
    while (process.isAlive() && newest(run) < step) {
      Thread.sleep(10);
    }
    signal(process, "-STOP");
    return process;
  }

  private static void signal(Process process, String name) throws Exception {
    assertThat(
            new ProcessBuilder("sh", "-c", "kill " + name + " " + process.pid()).start().waitFor())
        .isZero();
  }

  private static long newest(Path run) {
    return LongStream.rangeClosed(0, 40)
        .filter(step -> Files.exists(checkpoint(run, step)))
        .max()
        .orElse(-1);
  }

  private static Path checkpoint(Path run, long step) {
    return run.resolve(String.format(Locale.ROOT, "checkpoints/step-%012d.checkpoint", step));
  }

  @Test
  void aDivergingRunStopsAtOnceAndSaysWhatToChange() throws Exception {
    Solvent.Ended ended = Solvent.run("train --optimizer sgd --lr 1000 --json");
    assertThat(ended.status()).isEqualTo(1);
    assertThat(ended.err()).contains("diverged", "--lr").hasLineCount(1);
    assertThat(JsonParser.parseString(ended.out()).getAsJsonObject().get("steps").getAsInt())
        .isLessThan(10);
  }

  @Test
  void badInputGetsOneMessage() throws Exception {
    Solvent.run("train --lr -1").assertRefused("--lr", "-1");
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

  @ParameterizedTest
  @ValueSource(strings = {"sgd", "adam", "ranger", "lookahead"})
  void emnistIsLearntAtEachDefaultRate(String optimizer) throws Exception {
    assertThat(
            Solvent.run(
                    "train --dataset emnist-balanced --data {} --epochs 8 --optimizer {} --json",
                    PublicData.path("emnist"),
                    optimizer)
                .number("accuracy"))
        .isGreaterThanOrEqualTo(0.73);
  }
}
