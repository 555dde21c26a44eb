package dev.solvent.tests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.solvent.testing.PublicData;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TrainingRatesTest {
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
