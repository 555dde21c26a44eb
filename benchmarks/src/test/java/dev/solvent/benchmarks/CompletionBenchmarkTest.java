package dev.solvent.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDManager;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompletionBenchmarkTest {
  /**
   * The third to fifth cycle if the multipliers take a whole step while the point takes a sliver.
   * The last starts in a valley that falls without end.
   */
  @ParameterizedTest
  @CsvSource({"4, 0", "4, 1", "4, 18", "5, 0", "5, 1", "4, 17"})
  void sequentialQuadraticReachesTenDigits(int rows, int seed) {
    try (NDManager manager = NDManager.newBaseManager()) {
      Result result =
          CompletionBenchmark.instance(manager, rows, seed)
              .solve(
                  manager,
                  Solvers.sequentialQuadratic().withTolerance(1e-10).withMaxIterations(1000));
      assertThat(result.status()).as(result.toString()).isEqualTo(Status.CONVERGED);
      assertThat(result.kktResidual()).isLessThanOrEqualTo(1e-10);
    }
  }
}
