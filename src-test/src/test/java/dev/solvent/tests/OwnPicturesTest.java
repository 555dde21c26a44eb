package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.LabeledImages;
import dev.solvent.training.internal.FashionSample;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OwnPicturesTest {
  @TempDir Path folder;

  private static String className(LabeledImages images, int image) {
    return images.label(image)
        + " "
        + images.classNames().get(images.label(image)).replace("/", " & ");
  }

  private List<Path> write(LabeledImages images, String part) throws IOException {
    List<Path> files = new ArrayList<>();
    for (int i = 0; i < images.size(); i++) {
      BufferedImage image = new BufferedImage(28, 28, BufferedImage.TYPE_BYTE_GRAY);
      image.getRaster().setDataElements(0, 0, 28, 28, images.pixels(i));
      files.add(
          Files.createDirectories(folder.resolve(part).resolve(className(images, i)))
              .resolve(i + ".png"));
      ImageIO.write(image, "png", files.get(i).toFile());
    }
    return files;
  }

  @Test
  void theSampleAsFoldersTrainsAndPredictsAsItDoesBuiltIn() throws Exception {
    ImageData sample = FashionSample.load();
    List<Path> train = write(sample.train(), "clothes/train");
    List<Path> test = write(sample.test(), "clothes/test");
    Path run = folder.resolve("run");
    Solvent.Ended own =
        Solvent.run(
            "train --dataset folder --data {} --steps 30 --out {} --json",
            folder.resolve("clothes"),
            run);
    assertThat(own.number("accuracy"))
        .isGreaterThan(0.5)
        .isEqualTo(Solvent.run("train --steps 30 --json").number("accuracy"));
    assertThat(Files.readString(run.resolve("report.html")))
        .contains("lenet on clothes", "0 T-shirt &amp; top");

    JsonArray predictions =
        Solvent.run(
                "predict" + " {}".repeat(1 + test.size()) + " --json",
                Stream.concat(Stream.of(run), test.stream()).toArray())
            .json()
            .getAsJsonArray("predictions");
    long right =
        IntStream.range(0, test.size())
            .filter(
                i ->
                    predictions
                        .get(i)
                        .getAsJsonObject()
                        .get("label")
                        .getAsString()
                        .equals(className(sample.test(), i)))
            .count();
    assertThat((double) right / test.size()).isEqualTo(own.number("accuracy"));

    // A picture that moves to another class leaves the number and the mean of the pictures alone.
    Files.move(train.get(0), train.get(1).resolveSibling(train.get(0).getFileName()));
    Solvent.Ended resumed = Solvent.run("train --resume --steps 31 --out {}", run);
    assertThat(resumed.status()).isEqualTo(2);
    assertThat(resumed.err()).contains("The data has changed");
  }

  @Test
  void badArgumentsAreNamed() throws Exception {
    Solvent.run("train --dataset folder").assertRefused("needs --data");
    Solvent.run("train --dataset cifar-10 --data {}", folder).assertRefused("cifar10", "no class");
  }
}
