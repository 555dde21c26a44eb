package dev.solvent.solvers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.ComplexTensor;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** A problem with a known answer on every manifold, by a first- and a second-order solver. */
class KnownAnswersTest extends WithManager {
  private record Case(Manifold manifold, Objective objective, double minimum) {}

  @TestFactory
  Stream<DynamicTest> everyManifold() {
    return cases().stream()
        .map(
            each ->
                dynamicTest(
                    each.manifold().name(),
                    () -> {
                      for (Solver solver :
                          List.of(
                              Solvers.lbfgs(),
                              Solvers.trustRegion(),
                              Solvers.lbfgs().withoutPullBack())) {
                        Result result =
                            Problem.minimize(each.objective(), each.manifold())
                                .solve(manager, solver);
                        assertThat(result.status())
                            .as(each.manifold().name() + " " + result)
                            .isEqualTo(Status.CONVERGED);
                        assertThat(result.value())
                            .as(each.manifold().name())
                            .isCloseTo(each.minimum(), within(1e-8));
                      }
                    }));
  }

  private List<Case> cases() {
    Tensor a = Tensor.of(vector(1, 2, 4, 8)).diagonalMatrix();
    Tensor b = Tensor.of(vector(2, 1, 1, 0.5)).diagonalMatrix();
    SparseMatrix singular =
        SparseMatrix.of(
            manager, 4, 4, new int[] {1, 2, 3}, new int[] {1, 2, 3}, new double[] {1, 4, 2});
    Tensor lorentz = Tensor.of(vector(-1, 1, 1, -1)).diagonalMatrix();
    Objective trace = x -> x.dot(a.matMul(x));
    ComplexTensor m =
        new ComplexTensor(a.eye(2).mul(2), a.constant(new double[] {0, 1, -1, 0}, 2, 2));
    Objective hermitian =
        x -> ComplexTensor.ofPairs(x).dot(m.matMul(ComplexTensor.ofPairs(x))).real();
    Function<Tensor, Objective> nearest = target -> x -> x.sub(target).square().sum();
    Tensor indefinite = Tensor.of(vector(3, 2, -1)).diagonalMatrix();
    return List.of(
        new Case(Manifolds.euclidean(4, 4), nearest.apply(a), 0),
        new Case(Manifolds.sphere(4), trace, 1),
        new Case(Manifolds.oblique(4, 4), nearest.apply(a), 0 + 1 + 9 + 49),
        new Case(Manifolds.stiefel(2, 4), x -> trace.apply(x.transpose()), 3),
        new Case(Manifolds.grassmann(4, 2), trace, 3),
        new Case(Manifolds.rotations(3), nearest.apply(indefinite), 4 + 1 + 4),
        new Case(Manifolds.generalizedStiefel(b, 2), trace, 0.5 + 2),
        new Case(Manifolds.generalizedGrassmann(singular, 2), trace, 1 + 2),
        new Case(Manifolds.hyperbolic(lorentz, 1), trace, 2),
        // Twice the smallest symplectic eigenvalue, √(1·4).
        new Case(Manifolds.symplecticStiefel(4, 2), trace, 4),
        new Case(Manifolds.quadraticLieGroup(lorentz), x -> x.dot(x), 4),
        new Case(Manifolds.stiefelWithRange(Tensor.of(vector(0, 0, 0, 1)), 2), trace, 8 + 1),
        new Case(Manifolds.complexSphere(2), hermitian, 1),
        new Case(Manifolds.complexOblique(2, 1), hermitian, 2),
        new Case(Manifolds.complexStiefel(2, 1), hermitian, 1),
        new Case(Manifolds.complexGrassmann(2, 2), hermitian, 4),
        new Case(Manifolds.fixedRank(4, 4, 2), nearest.apply(a), 1 + 4),
        new Case(Manifolds.fixedRankPsd(3, 1), nearest.apply(indefinite), 4 + 1),
        new Case(
            Manifolds.positiveDefinite(4),
            x -> x.dot(a).sub(LinearAlgebra.logAbsDet(x)),
            4 + Math.log(64)),
        new Case(
            Manifolds.simplex(3),
            nearest.apply(Tensor.of(vector(1, 0.5, -1))),
            0.0625 + 0.0625 + 1),
        new Case(
            Manifolds.custom(new Shape(4, 2), x -> x.transpose().matMul(x).sub(x.eye(2))),
            trace,
            3),
        new Case(
            Manifolds.custom(new Shape(26, 2), x -> x.square().sum(1).sub(1)),
            x -> x.sum(),
            -26 * Math.sqrt(2)));
  }
}
