package dev.solvent.training.internal;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SettingsTest {
  @Test
  void theLinearScheduleIsLevelAndThenFallsToZero() {
    Settings settings = new Settings(Map.of("schedule", "linear", "epochs", "4", "lr", "2"));
    assertClose(
        LongStream.of(0, 69, 70, 85, 99)
            .mapToDouble(step -> settings.schedule.rate(settings, step, 25))
            .toArray(),
        new double[] {2, 2, 2, 1, 2 / 30.0},
        1e-12);
  }

  @Test
  void aRunFromBeforeAnOptionExistedKeepsToWhatItDid() {
    Map<String, String> saved =
        Map.of("model", "lenet", "optimizer", "adam", "decay", "0.9", "epochs", "3");
    Settings resumed = Settings.resumed(saved, Map.of("method", "dissolve"));
    assertThat(List.of(resumed.pullBack, resumed.bfloat16, resumed.schedule))
        .containsExactly(false, false, Schedule.EPOCH);
    assertThatThrownBy(() -> Settings.resumed(saved, Map.of("method", "pull-back")))
        .hasMessageContaining("started with --method dissolve");
    assertThatThrownBy(() -> Settings.resumed(saved, Map.of("period", "2")))
        .hasMessageContaining("started without --period");
  }
}
