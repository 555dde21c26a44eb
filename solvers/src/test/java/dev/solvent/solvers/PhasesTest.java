package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PhasesTest extends WithManager {
  private Problem quadratic() {
    Tensor weights = Tensor.of(vector(1, 2, 3));
    return Problem.minimize(x -> x.square().dot(weights), Manifolds.sphere(3));
  }

  @Test
  void allPhasesShareTheListenersAndTheLimit() {
    List<Iteration> told = new ArrayList<>();
    Phases phases = Solvers.automatic().withMaxIterations(3).withListener(told::add).begin(manager);
    assertThat(phases.tryStep(9, 1)).isTrue();
    assertThat(phases.tryStep(8, 1)).isTrue();
    Result result = phases.solveFromStart(quadratic().startingAt(vector(1, 1, 1)));
    assertThat(result.status()).isEqualTo(Status.ITERATION_LIMIT);
    assertThat(result.iterations()).isEqualTo(3);
    assertThat(told).extracting(Iteration::index).containsExactly(0L, 1L, 2L, 3L);
    assertThat(told.get(1).value()).isEqualTo(8);
    assertThat(phases.tryStep(7, 1)).isFalse();
  }

  @Test
  void aStationaryStartIsLeftOnlyOnRequest() {
    Problem atSaddle = quadratic().startingAt(vector(0, 1, 0));
    assertThat(Solvers.automatic().begin(manager).solveFromStart(atSaddle).value()).isEqualTo(2);
    assertThat(
            Solvers.automatic().withSaddleEscape().begin(manager).solveFromStart(atSaddle).value())
        .isCloseTo(1, within(1e-12));
    assertThatThrownBy(() -> Solvers.automatic().begin(manager).solveFromStart(quadratic()))
        .hasMessageContaining("startingAt");
  }

  @Test
  void givenMultipliersSpareTheRoundsAndWrongOnesAreMended() {
    Problem problem =
        Problem.minimize(x -> x.add(1).square().sum(), Manifolds.euclidean(2))
            .nonNegative(x -> x)
            .startingAt(vector(0, 0));
    assertThat(
            Solvers.automatic().begin(manager).solveFromStart(problem, vector(2, 2)).iterations())
        .isZero();
    assertClose(
        Solvers.automatic()
            .begin(manager)
            .solveFromStart(problem, vector(7, -3))
            .multipliers()
            .head(),
        vector(2, 2),
        1e-5);
    assertThatThrownBy(() -> Solvers.automatic().begin(manager).solveFromStart(problem, vector(2)))
        .hasMessageContaining("shapes");
  }

  @Test
  void aMethodThatWasCutShortIsNotConverged() {
    Phases phases = Solvers.automatic().withMaxIterations(0).begin(manager);
    assertThat(phases.tryStep(2, 0)).isFalse();
    assertThat(phases.solveFromStart(quadratic().startingAt(vector(0, 1, 0))).status())
        .isEqualTo(Status.ITERATION_LIMIT);
  }
}
