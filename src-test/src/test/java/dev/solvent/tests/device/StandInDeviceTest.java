package dev.solvent.tests.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.solvent.testing.DocSamples;
import dev.solvent.testing.Jvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the library on libtorch's lazy device in place of a GPU. It computes real values, but its
 * memory is out of Java's reach and it throws when mixed with the CPU's arrays, as a GPU does.
 */
@EnabledOnOs(OS.LINUX)
class StandInDeviceTest {
  /** Goes ahead of DJL's class of this name, in the other JVM alone. 17 is the lazy device. */
  private static final String DEVICE_TYPES =
      """
      package ai.djl.pytorch.engine;

      public final class PtDeviceType {
        public static int toDeviceType(ai.djl.Device device) {
          return device.getDeviceType().equals("cpu") ? 0 : 17;
        }

        public static String fromDeviceType(int type) {
          return type == 0 ? "cpu" : "gpu";
        }
      }
      """;

  @TestFactory
  Stream<DynamicTest> workGivesWhatItDoesOnTheCpu(@TempDir Path folder) throws Exception {
    Path source = Files.writeString(folder.resolve("PtDeviceType.java"), DEVICE_TYPES);
    String[] javac = {
      "-proc:none", "-cp", DocSamples.classPath(), "-d", folder.toString(), source.toString()
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, javac)).isZero();
    Jvm.Ended ended = new Jvm().first(folder).run(StandIn.class, folder.toString());
    List<String> lines = ended.lines();
    return StandIn.works(folder).keySet().stream()
        .map(
            name ->
                dynamicTest(
                    name,
                    () ->
                        assertThat(lines.stream().filter(line -> line.startsWith(name + ": ")))
                            .containsExactly(name + ": " + StandIn.AGREES)));
  }
}
