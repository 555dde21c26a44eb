package dev.solvent.datasets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.Shape;
import dev.solvent.testing.Logs;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImageFolderTest {
  @TempDir Path folder;

  private Path picture(String name, int width, int height, int colour) throws IOException {
    BufferedImage image = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
    IntStream.range(0, width * height).forEach(i -> image.setRGB(i % width, i / width, colour));
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    ImageIO.write(image, name.endsWith("png") ? "png" : "jpg", file.toFile());
    return file;
  }

  private void greys(String name, int count, int firstShade) throws IOException {
    for (int i = 0; i < count; i++) {
      picture(name + "/" + i + ".png", 20, 24, (firstShade + i) * 0x010101);
    }
  }

  /** Each image as its class and its first byte. */
  private static List<String> listed(LabeledImages images) {
    return IntStream.range(0, images.size())
        .mapToObj(
            i -> images.classNames().get(images.label(i)) + ":" + (images.pixels(i)[0] & 0xff))
        .toList();
  }

  @Test
  void aFifthOfEachClassIsDrawnByTheSeed() throws IOException {
    greys("car", 20, 0);
    greys("train", 5, 100);
    greys("van", 1, 200);
    ImageData data = ImageFolder.of(folder).load();
    assertThat(data.train().shape()).isEqualTo(new Shape(1, 24, 20));
    assertThat(listed(data.test()))
        .hasSize(5)
        .filteredOn(image -> image.startsWith("car"))
        .hasSize(4);
    assertThat(listed(data.train()))
        .hasSize(21)
        .contains("van:200")
        .doesNotContainAnyElementsOf(listed(data.test()));
    assertThat(listed(ImageFolder.of(folder).load().test())).isEqualTo(listed(data.test()));
    assertThat(listed(ImageFolder.of(folder).withSeed(1).load().test()))
        .isNotEqualTo(listed(data.test()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"test", "val", "Validation"})
  void aTestFolderIsTakenAsItIsAndStrayFilesAreCounted(String test) throws Exception {
    greys("train/10", 2, 0);
    greys("train/9/nested", 1, 50);
    greys(test + "/10", 1, 70);
    for (String stray : List.of("README.txt", "train/9/Thumbs.db", "train/9/._0.png")) {
      Files.writeString(folder.resolve(stray), "stray");
    }
    greys("train/.ipynb_checkpoints", 1, 0);
    List<Double> progress = new ArrayList<>();
    ImageData data = ImageFolder.of(folder).withProgress(progress::add).load();
    assertThat(data.train().classNames()).containsExactly("9", "10");
    assertThat(listed(data.train())).containsExactly("9:50", "10:0", "10:1");
    assertThat(listed(data.test())).containsExactly("10:70");
    assertThat(progress).endsWith(1.0);
    assertThat(Logs.during(() -> ImageFolder.of(folder).load()))
        .contains("skipped 4 files", "README.txt");
  }

  @Test
  void picturesOfAnySizeAndColourAreHeldAsAPredictionPreparesThem() throws IOException {
    List<Path> files =
        List.of(
            picture("train/a/1.png", 700, 30, 0x808080), picture("train/b/2.JPG", 9, 50, 0xff4000));
    picture("test/a/3.jpeg", 1, 1, 0);
    LabeledImages train = ImageFolder.of(folder).load().train();
    assertThat(train.shape()).isEqualTo(new Shape(3, 32, 32));
    assertThat(train.pixels(0)).containsOnly(0x80);
    assertThat(train.pixels(1)[32 * 32] & 0xff).isCloseTo(0x40, within(2));
    for (int image = 0; image < 2; image++) {
      assertThat(ImageFolder.pixels(files.get(image), train.shape()))
          .isEqualTo(train.pixels(image));
    }
    assertThat(ImageFolder.of(folder).withSize(48).load().test().shape())
        .isEqualTo(new Shape(3, 48, 48));
  }

  @Test
  void whatIsWrongWithAFolderIsNamed() throws IOException {
    assertThatThrownBy(ImageFolder.of(folder.resolve("none"))::load)
        .hasMessageContaining("does not exist");
    greys("train/a", 2, 0);
    assertThatThrownBy(ImageFolder.of(folder)::load).hasMessageContaining("only the class 'a'");
    greys("train/b", 2, 0);
    Files.writeString(folder.resolve("train/a/text.png"), "text");
    Files.createFile(folder.resolve("train/b/empty.jpg"));
    assertThatThrownBy(ImageFolder.of(folder)::load)
        .hasMessageContainingAll("text.png", "empty.jpg");
    greys("test/c", 1, 0);
    assertThatThrownBy(ImageFolder.of(folder)::load).hasMessageContaining("test pictures of 'c'");
  }

  /** Images of one pixel, whose shade is the low byte of the label. */
  private void idx(String name, int[] labels) throws IOException {
    ByteBuffer images =
        ByteBuffer.allocate(16 + labels.length)
            .putInt(0x803)
            .putInt(labels.length)
            .putInt(1)
            .putInt(1);
    ByteBuffer wide =
        ByteBuffer.allocate(8 + 4 * labels.length).putInt(0xc01).putInt(labels.length);
    for (int label : labels) {
      images.put((byte) label);
      wide.putInt(label);
    }
    Files.write(folder.resolve(name + "-x"), images.array());
    Files.write(folder.resolve(name + "-y"), wide.array());
  }

  @Test
  void idxFilesMayHaveAnyNamesAndAnyNumberOfClasses() throws IOException {
    idx("latest", IntStream.range(0, 600).map(i -> 1 + i / 2).toArray());
    ImageData drawn = ImageFolder.of(folder).load();
    assertThat(listed(drawn.test())).hasSize(300).startsWith("1:1").endsWith("300:44");

    idx("glyphs-test", new int[] {299});
    Files.write(
        folder.resolve("classes.txt"),
        IntStream.rangeClosed(1, 300).mapToObj(i -> "sign " + i).toList());
    ImageData named = ImageFolder.of(folder).load();
    assertThat(named.train().size()).isEqualTo(600);
    assertThat(listed(named.test())).containsExactly("sign 299:43");

    idx("other", new int[] {1});
    assertThatThrownBy(ImageFolder.of(folder)::load)
        .hasMessageContainingAll("one IDX file of training images", "other-x");
  }
}
