package dev.solvent.optimizers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.nn.Block;
import ai.djl.nn.SequentialBlock;
import ai.djl.nn.core.Linear;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.optimizers.internal.files.Envelope;
import dev.solvent.testing.Logs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CheckpointTest {
  private static final Function<Block, Optimizer> RANGER =
      network -> Optimizers.ranger().optLearningRate(0.1).build();

  @TempDir Path folder;

  @ParameterizedTest
  @MethodSource("dev.solvent.optimizers.Session#allOptimizers")
  void sevenStepsTwiceEqualFourteen(Function<Block, Optimizer> optimizer) throws IOException {
    Path file = folder.resolve("seven");
    try (Session whole = new Session(optimizer, 1);
        Session resumed = new Session(optimizer, 2)) {
      whole.train(0, 7);
      Checkpoint.save(file, whole.network, whole.optimizer, 7, Map.of("note", "“quoted”\n"));
      whole.train(7, 14);

      resumed.train(0, 9);
      Checkpoint checkpoint = Checkpoint.read(file);
      checkpoint.restore(resumed.network, resumed.optimizer);
      resumed.train((int) checkpoint.step(), 14);
      assertThat(resumed.weights()).isEqualTo(whole.weights());
      assertThat(checkpoint.settings()).isEqualTo(Map.of("note", "“quoted”\n"));
    }
  }

  private static byte[] version1() throws IOException {
    try (InputStream fixture = CheckpointTest.class.getResourceAsStream("/v1.checkpoint")) {
      return fixture.readAllBytes();
    }
  }

  @Test
  void version1OpensWithItsOptimizerState() throws IOException {
    Checkpoint checkpoint = Checkpoint.read(Files.write(folder.resolve("v1"), version1()));
    try (Session whole = new Session(RANGER, 1);
        Session resumed = new Session(RANGER, 2)) {
      whole.train(0, 14);
      checkpoint.restore(resumed.network, resumed.optimizer);
      Path again = folder.resolve("again");
      Checkpoint.save(
          again, resumed.network, resumed.optimizer, checkpoint.step(), checkpoint.settings());
      assertThat(again).hasBinaryContent(version1());
      resumed.train(7, 14);
      assertClose(resumed.weights(), whole.weights(), 1e-3);
    }
  }

  @Property(tries = 200, seed = "1")
  void anyDamageIsReported(
      @ForAll @IntRange(max = 100_000) int where, @ForAll @IntRange(max = 255) int flip)
      throws IOException {
    byte[] bytes = version1();
    int at = where % bytes.length;
    bytes[at] ^= (byte) flip;
    Path file =
        Files.write(
            Files.createTempFile("damaged", null), flip == 0 ? Arrays.copyOf(bytes, at) : bytes);
    try {
      assertThatThrownBy(() -> Checkpoint.read(file))
          .isInstanceOf(IOException.class)
          .hasMessageContaining("is damaged");
    } finally {
      Files.delete(file);
    }
  }

  @Property(tries = 600, seed = "1")
  void aLyingHeaderWithARightChecksumIsReportedOrHarmless(@ForAll long seed) throws IOException {
    byte[] bytes = version1();
    Random draws = new Random(seed);
    int at = 8 + draws.nextInt(8 + ByteBuffer.wrap(bytes).getInt(12));
    bytes[at] =
        (byte) (draws.nextInt(4) == 0 ? draws.nextInt() : "0 9-x[\",".charAt(draws.nextInt(8)));
    java.util.zip.CRC32C crc = new java.util.zip.CRC32C();
    crc.update(bytes, 0, bytes.length - 4);
    ByteBuffer.wrap(bytes).putInt(bytes.length - 4, (int) crc.getValue());
    Path file = Files.write(Files.createTempFile("lying", null), bytes);
    try (Session session = new Session(RANGER, 2)) {
      Checkpoint checkpoint = Checkpoint.read(file);
      checkpoint.restore(session.network, session.optimizer);
      assertThat(checkpoint.settings()).isNotNull();
      session.train(7, 8);
      assertThat(Arrays.stream(session.weights())).allMatch(Double::isFinite);
    } catch (IOException | IllegalArgumentException e) {
      assertThat(e).hasMessageContaining(file.toString());
    } finally {
      Files.delete(file);
    }
  }

  @Test
  void anotherNetworkOrOptimizerIsNamedAndLeftUnchanged() throws IOException {
    Checkpoint checkpoint = Checkpoint.read(Files.write(folder.resolve("v1"), version1()));
    Block other =
        new SequentialBlock()
            .add(Linear.builder().setUnits(4).build())
            .add(Linear.builder().setUnits(2).build());
    try (Session session = new Session(other, RANGER, 3)) {
      double[] before = session.weights();
      assertThatThrownBy(() -> checkpoint.restore(other, session.optimizer))
          .hasMessageContainingAll("02BatchNorm_gamma (4)", "02Linear_weight (2, 4)");
      assertThatThrownBy(() -> checkpoint.restore(other, Optimizers.adam().build()))
          .hasMessageContainingAll("lookahead", "not of adam");
      assertThat(session.weights()).isEqualTo(before);
    }
  }

  @Test
  void aFolderKeepsTwoFallsBackAndHasOneWriter() throws Exception {
    try (Session session = new Session(RANGER, 1);
        CheckpointFolder run = CheckpointFolder.open(folder)) {
      assertThat(run.latest()).isEmpty();
      for (long step : new long[] {5, 9, 10}) {
        run.save(session.network, session.optimizer, step, Map.of());
      }
      assertThat(folder.toFile().list())
          .containsExactlyInAnyOrder(
              "lock", "step-000000000009.checkpoint", "step-000000000010.checkpoint");
      assertThatThrownBy(() -> CheckpointFolder.open(folder)).hasMessageContaining("in use");
      assertThatThrownBy(() -> run.save(session.network, session.optimizer, 3, Map.of()))
          .hasMessageContaining("later checkpoint");

      Files.writeString(folder.resolve("step-000000000010.checkpoint"), "cut");
      assertThat(Logs.during(() -> assertThat(run.latest().orElseThrow().step()).isEqualTo(9)))
          .contains("10.checkpoint is damaged");
      Files.writeString(folder.resolve("step-000000000009.checkpoint"), "cut");
      assertThatThrownBy(run::latest).hasMessageContaining("No checkpoint can be used");
    }
    CheckpointFolder.open(folder).close();
  }

  @Test
  void aWriteThatFailsHalfwayLeavesTheOldFileAndNothingElse() throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "old");
    assertThatThrownBy(
            () ->
                AtomicFiles.write(
                    file,
                    out -> {
                      out.write(new byte[1 << 20]);
                      throw new IOException("No space left on device");
                    }))
        .hasMessageContainingAll("file", "No space left");
    assertThat(file).hasContent("old");
    assertThat(folder.toFile().list()).containsExactly("file");
  }

  @Test
  void aWholeFileOfANewerFormatIsNotCalledDamaged() throws IOException {
    Path file = folder.resolve("newer");
    new Envelope("SOLVCKPT", 2, "a checkpoint").write(file, out -> out.writeInt(0));
    assertThatThrownBy(() -> Checkpoint.read(file))
        .hasMessageContaining("has format 2")
        .hasMessageNotContaining("damaged");
  }
}
