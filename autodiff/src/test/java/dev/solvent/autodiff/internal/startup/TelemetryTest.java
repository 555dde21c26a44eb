package dev.solvent.autodiff.internal.startup;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.engine.Engine;
import ai.djl.engine.EngineProvider;
import ai.djl.util.Utils;
import dev.solvent.testing.Jvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each JVM here keeps one of DJL's two switches on, and reads the other. None can connect. */
class TelemetryTest {
  @TempDir Path folder;

  /** DJL asks its providers for their ranks just before it would call home. */
  public static final class Witness implements EngineProvider {
    private static String seen = "not asked";

    @Override
    public String getEngineName() {
      return "Witness";
    }

    @Override
    public int getEngineRank() {
      seen =
          "opted out: %s, offline: %s"
              .formatted(Utils.getEnvOrSystemProperty("OPT_OUT_TRACKING"), Utils.isOfflineMode());
      return Integer.MAX_VALUE;
    }

    @Override
    public Engine getEngine() {
      throw new UnsupportedOperationException();
    }

    /** A program that has not touched Solvent yet. */
    public static void main(String[] args) {
      System.out.println(Engine.getDefaultEngineName() + ", " + seen);
    }
  }

  private List<String> witness(Jvm jvm) throws Exception {
    Path services = Files.createDirectories(folder.resolve("META-INF/services"));
    Files.writeString(services.resolve(EngineProvider.class.getName()), Witness.class.getName());
    return jvm.first(folder).run(Witness.class).lines();
  }

  @Test
  void aProgramThatSaysNothingHasOptedOutByTheTimeDjlLooks() throws Exception {
    assertThat(witness(new Jvm().unset("OPT_OUT_TRACKING")))
        .containsExactly("PyTorch, opted out: true, offline: true");
  }

  @Test
  void aChoiceIsLeftAlone() throws Exception {
    assertThat(witness(new Jvm().unset("OPT_OUT_TRACKING").option("-DOPT_OUT_TRACKING=false")))
        .containsExactly("PyTorch, opted out: false, offline: true");
  }

  @Test
  void aProgramIsNotPutOffline() throws Exception {
    assertThat(witness(new Jvm().unset("DJL_OFFLINE")))
        .containsExactly("PyTorch, opted out: true, offline: false");
  }
}
