package dev.solvent.datasets.internal.pictures;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.Shape;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PreparationTest {
  private static final Shape GREY = new Shape(1, 4, 4);

  @TempDir Path folder;

  /** A picture whose upper left quarter is ink. */
  private Path picture(int type, String format, int width, int height, int ink, int paper)
      throws IOException {
    BufferedImage image = new BufferedImage(width, height, type);
    IntStream.range(0, width * height)
        .forEach(
            i ->
                image.setRGB(
                    i % width,
                    i / width,
                    i % width < width / 2 && i / width < height / 2 ? ink : paper));
    Path file = Files.createTempFile(folder, "picture", "." + format);
    ImageIO.write(image, format, file.toFile());
    return file;
  }

  private static double[] quarterAt(int row, int column) {
    return IntStream.range(0, 16)
        .mapToDouble(i -> i / 8 == row && i % 4 / 2 == column ? 1 : 0)
        .toArray();
  }

  @Test
  void everyEncodingAndPolarityGivesLightOnDark() throws IOException {
    for (int type :
        new int[] {
          BufferedImage.TYPE_INT_RGB,
          BufferedImage.TYPE_BYTE_GRAY,
          BufferedImage.TYPE_USHORT_GRAY,
          BufferedImage.TYPE_BYTE_INDEXED,
          BufferedImage.TYPE_BYTE_BINARY
        }) {
      assertClose(
          Preparation.MATCHED.read(picture(type, "png", 30, 30, -1, 0xff000000), GREY),
          quarterAt(0, 0),
          1e-6);
      assertClose(
          Preparation.MATCHED.read(picture(type, "png", 30, 30, 0xff000000, -1), GREY),
          quarterAt(0, 0),
          1e-6);
    }
    assertClose(
        Preparation.MATCHED.read(
            picture(BufferedImage.TYPE_INT_ARGB, "png", 2, 2, 0xff000000, 0), GREY),
        quarterAt(0, 0),
        1e-6);
    assertClose(
        Preparation.MATCHED.read(
            picture(BufferedImage.TYPE_INT_RGB, "jpg", 2400, 2400, -1, 0), GREY),
        quarterAt(0, 0),
        0.02);
  }

  @Test
  void storedGreyKeepsItsValueAndColourIsCroppedToItsCentre() throws IOException {
    BufferedImage grey = new BufferedImage(4, 4, BufferedImage.TYPE_BYTE_GRAY);
    grey.getRaster().setSample(1, 1, 0, 51);
    ImageIO.write(grey, "png", folder.resolve("grey.png").toFile());
    assertThat(Preparation.MATCHED.read(folder.resolve("grey.png"), GREY)[5])
        .isCloseTo(0.2, within(1e-6));
    assertClose(
        Preparation.MATCHED.read(
            picture(BufferedImage.TYPE_INT_RGB, "png", 16, 8, 0xff0000, 0x0000ff),
            new Shape(3, 1, 1)),
        new double[] {0.25, 0, 0.75},
        1e-6);
  }

  @ParameterizedTest
  @CsvSource({"1,0,0", "2,0,1", "3,1,1", "4,1,0", "5,0,0", "6,0,1", "7,1,1", "8,1,0"})
  void theOrientationTagTurnsThePicture(byte tag, int row, int column) throws IOException {
    byte[] jpeg = Files.readAllBytes(picture(BufferedImage.TYPE_INT_RGB, "jpg", 32, 32, -1, 0));
    byte[] exif =
        HexFormat.of()
            .parseHex(
                "ffe10022457869660000"
                    + "4d4d002a00000008"
                    + "0001011200030000000100"
                    + HexFormat.of().toHexDigits(tag)
                    + "000000000000");
    Path file =
        Files.write(
            folder.resolve("turned.jpg"),
            ByteBuffer.allocate(jpeg.length + exif.length)
                .put(jpeg, 0, 20)
                .put(exif)
                .put(jpeg, 20, jpeg.length - 20)
                .array());
    assertClose(Preparation.MATCHED.read(file, GREY), quarterAt(row, column), 0.03);
  }

  @Test
  void otherFilesAreNamed() throws IOException {
    assertThatThrownBy(
            () ->
                Preparation.MATCHED.read(
                    Files.writeString(folder.resolve("text.png"), "text"), GREY))
        .hasMessageContainingAll("text.png", "not a PNG or JPEG");
    for (String format : List.of("png", "jpg")) {
      Path file = picture(BufferedImage.TYPE_INT_RGB, format, 300, 300, -1, 0);
      Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) * 2 / 3));
      assertThatThrownBy(() -> Preparation.MATCHED.read(file, GREY))
          .isInstanceOf(IOException.class)
          .hasMessageContaining(file.toString());
    }
  }

  @Test
  void aStretchedPictureIsWholeAndKeepsItsShades() throws IOException {
    double[] onPaper = Arrays.stream(quarterAt(0, 0)).map(ink -> 1 - ink).toArray();
    assertClose(
        Preparation.STRETCHED.read(picture(BufferedImage.TYPE_INT_RGB, "png", 640, 6, 0, -1), GREY),
        onPaper,
        1e-6);
    assertClose(
        Preparation.STRETCHED.read(
            picture(BufferedImage.TYPE_INT_ARGB, "png", 2, 2, 0xff000000, 0), GREY),
        onPaper,
        1e-6);
    assertClose(
        Preparation.STRETCHED.read(picture(BufferedImage.TYPE_INT_ARGB, "png", 2, 2, -1, 0), GREY),
        quarterAt(0, 0),
        1e-6);
  }

  /** Pillow saved it from the colour 30, 60, 200. */
  @Test
  void aCmykPictureHasItsColour() throws IOException {
    double[] colour =
        Preparation.STRETCHED.read(Path.of("src/test/resources/cmyk.jpg"), new Shape(3, 1, 1));
    assertClose(colour, new double[] {30 / 255.0, 60 / 255.0, 200 / 255.0}, 0.01);
  }

  @Test
  void aHeaderThatClaimsTooMuchIsRefused() throws IOException {
    Path file = picture(BufferedImage.TYPE_BYTE_GRAY, "png", 2, 2, -1, 0);
    // A PNG's width is at byte 16.
    Files.write(file, ByteBuffer.wrap(Files.readAllBytes(file)).putInt(16, 2_000_000_000).array());
    assertThatThrownBy(() -> Preparation.MATCHED.read(file, GREY))
        .hasMessageContainingAll(file.toString(), "too large", "2000000000 x 2");
  }

  @Test
  void aDamagedPictureIsNamedOrRead() throws IOException {
    Random draws = new Random(1);
    for (String format : List.of("png", "jpg")) {
      Path file = picture(BufferedImage.TYPE_INT_RGB, format, 8, 8, -1, 0);
      byte[] whole = Files.readAllBytes(file);
      for (int trial = 0; trial < 150; trial++) {
        byte[] bytes = whole.clone();
        bytes[draws.nextInt(bytes.length)] = (byte) draws.nextInt();
        try {
          assertThat(Arrays.stream(Preparation.STRETCHED.read(Files.write(file, bytes), GREY)))
              .allMatch(value -> value >= 0 && value <= 1);
        } catch (IOException e) {
          assertThat(e).hasMessageContaining(file.toString());
        }
      }
    }
  }

  @Test
  void dimPaperAndPaperInAFrameAreInvertedToo() throws IOException {
    for (boolean framed : new boolean[] {false, true}) {
      BufferedImage image = new BufferedImage(30, 30, BufferedImage.TYPE_INT_RGB);
      double[] ink = new double[900];
      for (int i = 0; i < ink.length; i++) {
        int depth = Math.min(Math.min(i % 30, 29 - i % 30), Math.min(i / 30, 29 - i / 30));
        ink[i] = depth > 9 ? 1 : 0;
        image.setRGB(
            i % 30, i / 30, depth > 9 || (framed && depth == 0) ? 0 : framed ? 0xffffff : 0x707070);
      }
      Path file = folder.resolve(framed + ".png");
      ImageIO.write(image, "png", file.toFile());
      assertThat(Preparation.MATCHED.read(file, new Shape(1, 30, 30)))
          .containsExactly(ink, Offset.offset(1e-6));
    }
  }
}
