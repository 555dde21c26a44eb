package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Solvers.Conjugacy;
import dev.solvent.solvers.Solvers.Subproblem;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every solver for smooth problems must do, with pull-back and in the plain form. */
class SolverContractTest extends WithManager {
  static Stream<Named<Solver>> solvers() {
    Map<String, Solver> all = new LinkedHashMap<>();
    all.put("L-BFGS", Solvers.lbfgs());
    all.put("BFGS", Solvers.bfgs());
    Arrays.stream(Conjugacy.values())
        .forEach(formula -> all.put(formula.name(), Solvers.conjugateGradient(formula)));
    all.put("Barzilai-Borwein", Solvers.barzilaiBorwein());
    all.put("Newton-CG", Solvers.newtonCg());
    Arrays.stream(Subproblem.values())
        .forEach(subproblem -> all.put(subproblem.name(), Solvers.trustRegion(subproblem)));
    all.put("cubic", Solvers.cubicRegularization());
    all.put("derivative-free", Solvers.derivativeFree());
    return all.entrySet().stream()
        .flatMap(
            each ->
                Stream.of(
                    Named.of(each.getKey(), each.getValue()),
                    Named.of(each.getKey() + ", plain", each.getValue().withoutPullBack())));
  }

  /** Brockett's function, whose minimum is 1·2 + 2·1 at the first two unit vectors. */
  private Problem brockett(double factor) {
    Tensor weights = Tensor.of(vector(1, 2, 4, 7)).outer(Tensor.of(vector(2, 1)));
    return Problem.minimize(x -> x.square().dot(weights).mul(factor), Manifolds.stiefel(4, 2));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void findsTheSamePointAtEveryScaleAndLeavesOnlyTheResult(Solver solver) {
    for (double factor : new double[] {1, 1e-8, 1e8}) {
      Problem problem = brockett(factor);
      int before = Memory.liveArrays(manager);
      Result result = problem.solve(manager, solver);
      assertThat(Memory.liveArrays(manager)).isLessThanOrEqualTo(before + 2);
      assertThat(result.status()).isEqualTo(Status.CONVERGED);
      assertThat(result.value() / factor).isCloseTo(4, within(1e-9));
      assertThat(result.feasibility()).isLessThan(1e-13);
      assertClose(result.point().abs(), manager.eye(4, 2, 0), 1e-4);
    }
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void solvesRosenbrockAndACustomManifold(Solver solver) {
    Objective rosenbrock =
        v -> v.get(1).sub(v.get(0).square()).square().mul(100).add(v.get(0).sub(1).square());
    Result flat =
        Problem.minimize(rosenbrock, Manifolds.euclidean(2))
            .startingAt(vector(-1.2, 1))
            .solve(manager, solver);
    assertThat(flat.status()).isEqualTo(Status.CONVERGED);
    assertThat(flat.value()).isLessThan(1e-5);

    Tensor axes = Tensor.of(vector(1, 2, 4));
    Result curved =
        Problem.minimize(
                Tensor::sum, Manifolds.custom(new Shape(3), x -> x.square().dot(axes).sub(1)))
            .solve(manager, solver);
    assertThat(curved.status()).isEqualTo(Status.CONVERGED);
    assertThat(curved.value()).isCloseTo(-Math.sqrt(1.75), within(1e-9));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void theExactSolutionTakesNoSteps(Solver solver) {
    Result result =
        brockett(1).startingAt(manager.eye(4, 2, 0, DataType.FLOAT64)).solve(manager, solver);
    assertThat(List.of(result.status(), result.iterations(), result.value()))
        .containsExactly(Status.CONVERGED, 0L, 4.0);
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void everyOtherStopHasItsOwnStatusAndAPointOnTheManifold(Solver solver) {
    Result limited = brockett(1).solve(manager, solver.withMaxIterations(1).withTolerance(1e-12));
    assertThat(List.of(limited.status(), limited.iterations()))
        .containsExactly(Status.ITERATION_LIMIT, 1L);
    assertThat(limited.feasibility()).isLessThan(1e-13);
    assertThat(brockett(1).solve(manager, solver.withTimeLimit(Duration.ZERO)).status())
        .isEqualTo(Status.TIME_LIMIT);

    Status interrupted =
        brockett(1)
            .solve(manager, solver.withListener(iteration -> Thread.currentThread().interrupt()))
            .status();
    assertThat(Thread.interrupted()).isTrue();
    assertThat(interrupted).isEqualTo(Status.INTERRUPTED);

    Tensor matrix = Tensor.of(random(manager, 1, 3, 3));
    Result unreachable =
        Problem.minimize(x -> x.dot(matrix.matMul(x)), Manifolds.sphere(3))
            .solve(manager, solver.withTolerance(1e-30));
    assertThat(unreachable.status() == Status.STALLED || unreachable.stationarity() == 0)
        .as(unreachable.toString())
        .isTrue();
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void aNanIsSteppedAroundOrReported(Solver solver) {
    Result around =
        Problem.minimize(x -> x.sub(x.log()).sum(), Manifolds.euclidean(2))
            .startingAt(vector(9, 0.05))
            .solve(manager, solver);
    assertThat(around.status()).isEqualTo(Status.CONVERGED);
    assertThat(around.value()).isCloseTo(2, within(1e-8));

    AtomicBoolean broken = new AtomicBoolean();
    Result last =
        Problem.minimize(x -> x.sum().mul(broken.get() ? Double.NaN : 1), Manifolds.sphere(3))
            .solve(manager, solver.withListener(iteration -> broken.set(true)));
    assertThat(last.status()).isEqualTo(Status.NOT_FINITE);
    assertThat(last.feasibility()).isLessThan(1e-13);
  }
}
