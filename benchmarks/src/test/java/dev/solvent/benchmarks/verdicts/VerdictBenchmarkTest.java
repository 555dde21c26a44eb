package dev.solvent.benchmarks.verdicts;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.benchmarks.verdicts.Known.Grade;
import dev.solvent.benchmarks.verdicts.VerdictBenchmark.Trial;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A seeded sample of the benchmark, with other seeds. */
class VerdictBenchmarkTest {
  static IntStream kinds() {
    return IntStream.range(0, Planted.KINDS);
  }

  private static String hockSchittkowski(String number) {
    return Published.paragraphs(VerdictBenchmark.CONSTRAINED).stream()
        .filter(paragraph -> paragraph.startsWith(number + "\n"))
        .findFirst()
        .orElseThrow();
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aProblemIsSolvedHoweverItIsWrittenDown(int kind) {
    for (long seed = 1; seed <= 2; seed++) {
      Trial trial = VerdictBenchmark.rewritten(kind, 1000 * seed + kind, Solvers.automatic());
      assertThat(trial.grade()).as(trial.toString()).isEqualTo(Grade.SOLVED);
    }
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aNamedSolverIsNeverWrongAboutIt(int kind) {
    List<Solver> solvers =
        List.of(
            Solvers.trustRegion(),
            Solvers.conjugateGradient(),
            Solvers.sequentialQuadratic(),
            Solvers.lbfgs().withoutPullBack(),
            Solvers.cubicRegularization());
    Trial trial =
        VerdictBenchmark.rewritten(
            kind, 5000 + kind, solvers.get(kind % solvers.size()).withMaxIterations(500));
    assertThat(trial.grade()).as(trial.toString()).isNotEqualTo(Grade.FALSE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"24", "93", "106", "114"})
  void theDefaultFinishesWhatRalmDoesNot(String number) {
    Trial trial = VerdictBenchmark.published(hockSchittkowski(number));
    assertThat(trial.grade()).as(trial.toString()).isEqualTo(Grade.SOLVED);
  }

  @Test
  void anUntrueStatusIsGradedFalse() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Known known = Published.read(hockSchittkowski("4"), manager);
      BiFunction<Status, double[], Grade> grade =
          (status, x) -> known.grade(status, Tensor.listOf(manager.create(x)));
      assertThat(grade.apply(Status.CONVERGED, new double[] {1, 0})).isEqualTo(Grade.SOLVED);
      assertThat(grade.apply(Status.CONVERGED, new double[] {1, 1e-3})).isEqualTo(Grade.FALSE);
      // The least value, but outside the constraints.
      assertThat(grade.apply(Status.CONVERGED, new double[] {-1, 8.0 / 3})).isEqualTo(Grade.FALSE);
      assertThat(grade.apply(Status.INFEASIBLE, new double[] {1, 0})).isEqualTo(Grade.FALSE);
      assertThat(grade.apply(Status.STALLED, new double[] {1, 0})).isEqualTo(Grade.UNSOLVED);
    }
  }
}
