package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Geometry;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Solves on powers, doubly stochastic matrices and hyperbolic space. */
class GeometricProblemsTest extends WithManager {
  @Test
  void aLinearObjectiveOverDoublyStochasticMatricesEndsAtTheBestAssignment() {
    // Costs of 0 on a permutation and more elsewhere, hidden by an offset for each row and column.
    int[] best = IntStream.range(0, 50).map(i -> (7 * i + 3) % 50).toArray();
    Tensor permutation = Tensor.of(vector(1)).eye(50).gather(0, best);
    Tensor costs =
        uniform(1, 50, 50)
            .abs()
            .mul(permutation.eq(0))
            .add(uniform(2, 50, 1))
            .add(uniform(3, 1, 50));
    Result result = Problem.minimize(costs::dot, Manifolds.doublyStochastic(50)).solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertClose(result.point(), permutation.array(), 1e-6);
  }

  @Test
  void theNearestDoublyStochasticMatrixHasItsClosedFormInsideTheSet() {
    Tensor noise = uniform(1, 6, 4).mul(0.1);
    Tensor level = noise.sub(noise.mean(0)).sub(noise.mean(1).expandDims(1)).add(noise.mean());
    Result result =
        Problem.minimize(p -> p.sub(noise).square().sum(), Manifolds.doublyStochastic(6, 4))
            .solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertClose(result.point(), level.add(0.25).array(), 1e-7);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 15})
  void aSolverFindsTheMeanAtAnyDistanceFromTheHyperbolicOrigin(double radius) {
    Geometry space = Geometry.hyperbolic(3);
    Tensor origin = Tensor.of(vector(1, 0, 0, 0));
    Tensor centre = space.exp(origin, Tensor.of(vector(0, 2, 3, 6)).mul(radius / 7));
    Tensor points =
        space.exp(centre, space.transport(origin, centre, space.tangent(origin, uniform(1, 5, 4))));
    Result result =
        Problem.minimize(x -> space.distance(x, points).square().sum(), space.manifold())
            .solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.iterations()).isLessThan(100);
    assertThat(space.distance(Tensor.of(result.point()), space.mean(points)).toDouble())
        .isLessThan(1e-6);
  }

  @Test
  void aTrustRegionLeavesTheIdentityThroughTheMatrixLogarithm() {
    Tensor target = Tensor.of(vector(2, 1, 1, -1)).reshape(2, 2);
    Result result =
        Problem.minimize(
                x -> LinearAlgebra.logm(x).sub(target).square().sum(),
                Manifolds.positiveDefinite(2))
            .startingAt(target.eye(2).array())
            .solve(manager, Solvers.trustRegion());
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertClose(result.point(), LinearAlgebra.expm(target).array(), 1e-8);
  }

  @Test
  void rigidMotionsAreRecoveredFromWhereTheyTakeSomePoints() {
    Manifold motions = Manifolds.power(Manifolds.rigidMotions(3), 20);
    Tensor truth = Tensor.of(motions.randomPoint(manager, DataType.FLOAT64, 9));
    Tensor points =
        Tensor.concat(0, List.of(uniform(1, 3, 6), truth.constant(1).broadcast(new Shape(1, 6))));
    Result result =
        Problem.minimize(x -> x.sub(truth).matMul(points).square().sum(), motions).solve(manager);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertClose(result.point(), truth.array(), 1e-7);
  }

  private Tensor uniform(long seed, long... shape) {
    return Tensor.of(random(manager, seed, shape));
  }
}
