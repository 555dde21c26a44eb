package dev.solvent.datasets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.Shape;
import dev.solvent.testing.PublicData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImageDatasetTest {
  @TempDir Path folder;

  @Test
  void emnistIsTurnedUprightAndLettersCountFromOne() throws IOException {
    Samples.writeIdx(ImageDataset.EMNIST_LETTERS, folder, 1, 26);
    LabeledImages letters = ImageDataset.EMNIST_LETTERS.load(folder).train();
    assertThat(letters.shape()).isEqualTo(new Shape(1, 3, 2));
    assertThat(letters.pixels(1)).containsExactly(10, 13, 11, 14, 12, 15);
    assertThat(
            letters.classNames().get(letters.label(0)) + letters.classNames().get(letters.label(1)))
        .isEqualTo("AZ");
  }

  @Test
  void fashionIsReadAsStoredWhetherGzippedOrNot() throws IOException {
    Samples.writeIdx(ImageDataset.FASHION_MNIST, folder, 9, 0);
    Files.delete(folder.resolve("t10k-images-idx3-ubyte"));
    Files.write(folder.resolve("t10k-images-idx3-ubyte.gz"), Samples.gzip(Samples.idxImages(2)));
    ImageData data = ImageDataset.FASHION_MNIST.load(folder);
    assertThat(data.test().pixels(1))
        .containsExactly(10, 11, 12, 13, 14, 15)
        .isEqualTo(data.train().pixels(1));
    assertThat(data.normalization().mean().get(0)).isCloseTo(7.5 / 255, within(1e-15));
    assertThat(data.normalization().deviation().get(0))
        .isCloseTo(Math.sqrt(25 + 35 / 12.0) / 255, within(1e-15));
  }

  @Test
  void badIdxFilesAreNamedWithTheCause() throws IOException {
    assertThatThrownBy(() -> ImageDataset.FASHION_MNIST.load(folder.resolve("none")))
        .hasMessageContainingAll("does not exist", "solvent data fetch fashion-mnist");
    byte[] lying = Samples.idxLabels(1, 2);
    lying[4] = 0x7f;
    Map<String, byte[]> labelFiles =
        Map.of(
            "2 images, but",
            Samples.idxLabels(1, 2, 3),
            "label 10",
            Samples.idxLabels(1, 10),
            "not an IDX file of labels",
            Samples.idxImages(2),
            "cut short",
            lying,
            "longer",
            Arrays.copyOf(Samples.idxLabels(1, 2), 11));
    for (Map.Entry<String, byte[]> each : labelFiles.entrySet()) {
      Samples.writeIdx(ImageDataset.FASHION_MNIST, folder, 1, 2);
      Files.write(folder.resolve("train-labels-idx1-ubyte"), each.getValue());
      assertThatThrownBy(() -> ImageDataset.FASHION_MNIST.load(folder))
          .isInstanceOf(IOException.class)
          .hasMessageContainingAll("train-labels", each.getKey());
    }
  }

  @Test
  void cifarIsTheSameUnpackedAndInItsArchive() throws IOException {
    Path archive =
        Files.write(
            folder.resolve("cifar-10-binary.tar.gz"),
            Samples.tarGz("cifar-10-batches-bin/", Samples.cifar10()));
    Path unpacked = Files.createDirectories(folder.resolve("other/cifar-10-batches-bin"));
    for (Map.Entry<String, byte[]> file : Samples.cifar10().entrySet()) {
      Files.write(unpacked.resolve(file.getKey()), file.getValue());
    }
    for (Path place : List.of(folder, archive, unpacked, unpacked.getParent())) {
      LabeledImages train = ImageDataset.CIFAR10.load(place).train();
      assertThat(train.size()).isEqualTo(10);
      assertThat(train.classNames()).startsWith("a", "b");
      assertThat(train.label(9)).isEqualTo(7);
      assertThat(train.pixels(9))
          .isEqualTo(Arrays.copyOfRange(Samples.cifar10().get("data_batch_5.bin"), 3074, 6146));
    }
    Files.write(unpacked.resolve("data_batch_2.bin"), new byte[3000]);
    assertThatThrownBy(() -> ImageDataset.CIFAR10.load(unpacked))
        .hasMessageContainingAll("data_batch_2.bin", "cut short");
  }

  @Property(tries = 300, seed = "1")
  void aDamagedFileGivesAnErrorThatNamesItOrAValidRead(
      @ForAll @IntRange(max = 3) int kind,
      @ForAll @IntRange(max = 50_000) int where,
      @ForAll @IntRange(max = 255) int flip)
      throws IOException {
    Path scratch = Files.createTempDirectory("damaged");
    Samples.writeIdx(ImageDataset.FASHION_MNIST, scratch, 1, 2, 3);
    List<byte[]> whole =
        List.of(
            Samples.idxImages(3),
            Samples.gzip(Samples.idxImages(3)),
            Samples.idxLabels(1, 2, 3),
            Samples.tarGz("", Samples.cifar10()));
    Files.write(
        scratch.resolve(
            kind < 2
                ? "train-images-idx3-ubyte"
                : kind == 2 ? "train-labels-idx1-ubyte" : "cifar-10-binary.tar.gz"),
        Samples.damaged(whole.get(kind), where, flip));
    try {
      assertThat(
              (kind == 3 ? ImageDataset.CIFAR10 : ImageDataset.FASHION_MNIST)
                  .load(scratch)
                  .train()
                  .size())
          .isEqualTo(kind == 3 ? 10 : 3);
    } catch (IOException e) {
      assertThat(e).hasMessageContaining(scratch.toString());
    } finally {
      PathUtils.deleteDirectory(scratch);
    }
  }

  @Property(tries = 100, seed = "1")
  void aDamagedCifarBatchIsRefusedOrReadWithValidLabels(
      @ForAll @IntRange(max = 6145) int where, @ForAll @IntRange(max = 255) int flip)
      throws IOException {
    Path scratch = Files.createTempDirectory("damaged");
    for (Map.Entry<String, byte[]> file : Samples.cifar10().entrySet()) {
      boolean chosen = file.getKey().equals("data_batch_3.bin");
      Files.write(
          scratch.resolve(file.getKey()),
          chosen
              ? Samples.damaged(file.getValue(), where % 3 == 0 ? where % 2 * 3073 : where, flip)
              : file.getValue());
    }
    try {
      LabeledImages images = ImageDataset.CIFAR10.load(scratch).train();
      assertThat(IntStream.range(0, images.size()).map(images::label))
          .hasSizeBetween(9, 10)
          .allMatch(label -> label < 10);
    } catch (IOException e) {
      assertThat(e).hasMessageContaining("data_batch_3.bin");
    } finally {
      PathUtils.deleteDirectory(scratch);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "balanced,3760,940,44 19 46",
    "letters,2210,520,5 9 0",
    "mnist,2000,500,2 4 1",
    "digits,500,200,1 2 7",
    "byclass,1003,252,6 56 28",
    "bymerge,995,252,9 39 28"
  })
  void realEmnistMatchesItsMappingFiles(String split, int train, int test, String firstLabels)
      throws IOException {
    ImageData data =
        ImageDataset.named("emnist-" + split).orElseThrow().load(PublicData.path("emnist"));
    assertThat(List.of(data.train().size(), data.test().size())).containsExactly(train, test);
    assertThat(data.train().label(0) + " " + data.train().label(1) + " " + data.train().label(2))
        .isEqualTo(firstLabels);
    List<String> mapping =
        Files.readAllLines(PublicData.path("emnist/emnist-" + split + "-mapping.txt"));
    assertThat(data.train().classNames())
        .isEqualTo(
            mapping.stream()
                .map(line -> Character.toString(Integer.parseInt(line.split(" ")[1])))
                .toList());
  }

  @Test
  void realCifarStartsAsTheOfficialFilesDo() throws IOException {
    LabeledImages ten = firstTen(CifarReader.TEN, "cifar10/first10/first10_data_batch_1.bin");
    assertThat(IntStream.range(0, 10).map(ten::label))
        .containsExactly(6, 9, 9, 4, 1, 1, 2, 7, 8, 3);
    assertThat(IntStream.of(0, 1024, 2048).map(i -> ten.pixels(0)[i])).containsExactly(59, 62, 63);
    LabeledImages hundred = firstTen(CifarReader.HUNDRED, "cifar100/first10/first10_train.bin");
    assertThat(IntStream.range(0, 10).map(hundred::label))
        .containsExactly(19, 29, 0, 11, 1, 86, 90, 28, 23, 31);
    assertThat(ImageDataset.CIFAR100.load(PublicData.path("cifar100")).train().classNames())
        .startsWith("apple");
  }

  private static LabeledImages firstTen(CifarReader reader, String file) throws IOException {
    return reader.records(
        Path.of(""),
        List.of(file),
        new HashMap<>(Map.of(file, Files.readAllBytes(PublicData.path(file)))),
        List.of());
  }
}
