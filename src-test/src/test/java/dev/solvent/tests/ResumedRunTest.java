package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.solvent.training.internal.NetworkFiles;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A run that was stopped, in any way, goes on as if it had not been. */
class ResumedRunTest {
  @TempDir Path folder;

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

  /**
   * The first release wrote this checkpoint of {@code train --steps 2}, with repeating numbers for
   * weights and Adam's state so that it packs small. The figures are what that release went on to.
   */
  @Test
  void aRunOfTheFirstReleaseGoesOnAsItDidThere() throws Exception {
    Path saved = checkpoint(folder, 2);
    Files.createDirectories(saved.getParent());
    try (InputStream in =
        new GZIPInputStream(getClass().getResourceAsStream("/run-v1/step-2.checkpoint.gz"))) {
      Files.copy(in, saved);
    }
    Solvent.Ended resumed = Solvent.run("train --resume --steps 6 --out {} --json", folder);
    assertThat(resumed.err()).contains("Resuming after step 2");
    assertThat(resumed.number("loss")).isCloseTo(2.3056729, within(1e-4));
    assertThat(resumed.number("storedFeasibility")).isCloseTo(1.1705414, within(1e-3));
    assertThat(NetworkFiles.describe(folder).step()).isEqualTo(6);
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
}
