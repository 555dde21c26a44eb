package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What every manifold must do. */
class ManifoldContractTest extends WithManager {
  @TestFactory
  Stream<DynamicTest> randomPointsAreFeasibleAndSeeded() {
    return each(
        manifold -> {
          for (long seed = 0; seed < 4; seed++) {
            assertThat(infeasibility(manifold, point(manifold, seed))).isLessThan(1e-12);
          }
          assertThat(point(manifold, 1).shape()).isEqualTo(manifold.shape());
          assertThat(point(manifold, 1).toDoubles())
              .isEqualTo(point(manifold, 1).toDoubles())
              .isNotEqualTo(point(manifold, 2).toDoubles());
          Tensor single = Tensor.of(manifold.randomPoint(manager, DataType.FLOAT32, 1));
          assertThat(manifold.finish(manifold.dissolve(single)).dataType())
              .isEqualTo(DataType.FLOAT32);
          assertThat(infeasibility(manifold, single)).isLessThan(1e-5);
        });
  }

  @TestFactory
  Stream<DynamicTest> theMapFixesTheManifoldAndSquaresTheDistanceFromIt() {
    return each(
        manifold -> {
          Tensor x = point(manifold, 1);
          assertClose(manifold.dissolve(x).array(), x.array(), 1e-12);
          double coarse =
              infeasibility(manifold, manifold.dissolve(x.addScaled(noise(manifold, 2), 1e-3)));
          double fine =
              infeasibility(manifold, manifold.dissolve(x.addScaled(noise(manifold, 2), 1e-4)));
          assertThat(fine).isLessThanOrEqualTo(coarse / 90 + 1e-13);
          assertThat(
                  Autodiff.jvp(
                          p -> manifold.constraint(manifold.dissolve(p)), x, noise(manifold, 3))
                      .norm()
                      .toDouble())
              .isLessThan(1e-7);
        });
  }

  @TestFactory
  Stream<DynamicTest> derivativesMatchFiniteDifferencesOnAndOffTheManifold() {
    return each(
        manifold -> {
          Objective h =
              x ->
                  manifold.lift(manifold.dissolve(x)).stream()
                      .map(part -> part.add(0.3).sin().sum())
                      .reduce(manifold.constraint(x).square().sum(), Tensor::add);
          for (double distance : new double[] {0, 0.03}) {
            Tensor x = point(manifold, 1).addScaled(noise(manifold, 2), distance);
            Tensor v = noise(manifold, 3);
            NDArray ahead = x.addScaled(v, 1e-5).array();
            NDArray behind = x.addScaled(v, -1e-5).array();
            double slope = (Autodiff.value(h, ahead) - Autodiff.value(h, behind)) / 2e-5;
            assertClose(Autodiff.gradient(h, x).dot(v).toDoubles(), new double[] {slope}, 1e-6);
            assertClose(
                Autodiff.hvp(h, x, v).array(),
                Autodiff.gradient(h, ahead).sub(Autodiff.gradient(h, behind)).div(2e-5),
                1e-5);
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> finishingIsTheLimitOfTheMapAndLeavesOnlyItsResult() {
    return each(
        manifold -> {
          Tensor x = point(manifold, 1).addScaled(noise(manifold, 2), 0.03);
          int before = Memory.liveArrays(manager);
          Tensor finished = manifold.finish(x);
          manifold.randomPoint(manager, DataType.FLOAT64, 5).close();
          assertThat(Memory.liveArrays(manager)).isLessThanOrEqualTo(before + 1);
          for (int i = 0; i < 8; i++) {
            x = manifold.dissolve(x);
          }
          assertClose(finished.array(), x.array(), 1e-12);
        });
  }

  @TestFactory
  Stream<DynamicTest> theTangentProjectionIsTheOneThatTheJacobianGives() {
    return each(
        manifold -> {
          Tensor x = point(manifold, 1);
          Tensor v = noise(manifold, 2);
          LinearAlgebra.Svd svd =
              LinearAlgebra.svd(Autodiff.jacobian(manifold::constraint, x).reshape(-1, x.size()));
          Tensor normals = svd.v().mul(svd.values().gt(1e-8));
          Tensor expected = v.sub(normals.matMul(v.reshape(-1).matMul(normals)).reshape(v.shape()));
          UnaryOperator<Tensor> projection = manifold.tangentProjection(x);
          assertClose(projection.apply(v).array(), expected.array(), 1e-12);

          Tensor horizontal = manifold.horizontal(x, expected);
          assertClose(projection.apply(horizontal).array(), horizontal.array(), 1e-12);
          assertThat(horizontal.dot(expected.sub(horizontal)).toDouble())
              .isCloseTo(0, within(1e-12));
        });
  }

  @TestFactory
  Stream<DynamicTest> unliftUndoesLiftAndWrongShapesAreNamed() {
    return each(
        manifold -> {
          List<Tensor> parts = manifold.lift(point(manifold, 1));
          List<Tensor> again = manifold.lift(manifold.unlift(parts));
          for (int i = 0; i < parts.size(); i++) {
            assertClose(again.get(i).array(), parts.get(i).array(), 1e-12);
          }
          Tensor wrong = Tensor.of(random(manager, 1, 7, 9));
          assertThatThrownBy(() -> manifold.constraint(wrong))
              .hasMessageContainingAll("(7, 9)", manifold.shape().toString());
        });
  }

  @TestFactory
  Stream<DynamicTest> printsAsItsNameAndShapesNotAsARecord() {
    return each(manifold -> assertThat(manifold.toString()).matches("[a-z].*\\(\\d[^=]*"));
  }

  private Stream<DynamicTest> each(Consumer<Manifold> check) {
    return all().stream()
        .map(
            manifold ->
                dynamicTest(
                    manifold.name() + manifold.shape(),
                    () ->
                        assertThatCode(() -> check.accept(manifold))
                            .as(manifold.name() + manifold.shape())
                            .doesNotThrowAnyException()));
  }

  private List<Manifold> all() {
    Tensor root = Tensor.of(random(manager, 1, 5, 5));
    Tensor definite = root.matMul(root.transpose()).add(root.eye(5));
    SparseMatrix singular =
        SparseMatrix.of(
            manager, 5, 5, new int[] {0, 1, 3}, new int[] {0, 1, 3}, new double[] {1, 2, 3});
    Tensor indefinite = Tensor.of(vector(2, -1, 1, -3, 0.5)).diagonalMatrix();
    Tensor skew = root.sub(root.transpose()).slice(0, 0, 4).slice(1, 0, 4);
    UnaryOperator<Tensor> orthonormal = x -> x.transpose().matMul(x).sub(x.eye(x.size(1)));
    return List.of(
        Manifolds.euclidean(3, 2),
        Manifolds.sphere(4),
        Manifolds.sphere(2, 3),
        Manifolds.oblique(4, 3),
        Manifolds.stiefel(5, 2),
        Manifolds.stiefel(2, 5),
        Manifolds.stiefel(3, 3),
        Manifolds.grassmann(5, 2),
        Manifolds.grassmann(2, 5),
        Manifolds.rotations(3),
        Manifolds.generalizedStiefel(definite, 2),
        Manifolds.generalizedStiefel(singular, 2),
        Manifolds.generalizedGrassmann(definite, 3),
        Manifolds.generalizedGrassmann(singular, 2),
        Manifolds.hyperbolic(indefinite, 2),
        Manifolds.symplecticStiefel(6, 4),
        Manifolds.quadraticLieGroup(indefinite),
        Manifolds.quadraticLieGroup(skew),
        Manifolds.stiefelWithRange(root.get(0), 3),
        Manifolds.stiefelWithRange(Tensor.of(random(manager, 2, 20)), 3),
        Manifolds.complexSphere(3),
        Manifolds.complexOblique(3, 2),
        Manifolds.complexStiefel(4, 2),
        Manifolds.complexGrassmann(4, 2),
        Manifolds.fixedRank(4, 3, 2),
        Manifolds.fixedRankFactors(4, 3, 2),
        Manifolds.product(Manifolds.fixedRankFactors(3, 2, 1), Manifolds.sphere(2)),
        Manifolds.stiefel(9, 7),
        Manifolds.positiveDefinite(3),
        Manifolds.fixedRankPsd(4, 2),
        Manifolds.simplex(4),
        Manifolds.simplex(2, 3),
        Manifolds.product(
            Manifolds.euclidean(2),
            Manifolds.product(Manifolds.stiefel(3, 2), Manifolds.fixedRank(3, 2, 1))),
        Manifolds.custom(new Shape(3), x -> x.pow(4).sum().sub(1)),
        Manifolds.custom(new Shape(4, 2), orthonormal),
        Manifolds.custom(new Shape(7, 6), orthonormal),
        Manifolds.custom(
            new Shape(30, 2),
            x -> x.square().mul(x.constant(new double[] {1, 3}, 2)).sum(1).sub(1)),
        Manifolds.custom(new Shape(3), x -> x.dot(x).sub(1), x -> x.div(x.norm())),
        Manifolds.hyperboloid(3),
        Manifolds.hyperboloid(4, 3),
        Manifolds.doublyStochastic(4),
        Manifolds.doublyStochastic(5, 3),
        Manifolds.power(Manifolds.doublyStochastic(3), 2),
        Manifolds.rigidMotions(2),
        Manifolds.rigidMotions(3),
        Manifolds.power(Manifolds.sphere(3), 4),
        Manifolds.power(Manifolds.stiefel(2, 4), 3),
        Manifolds.power(Manifolds.grassmann(4, 2), 3),
        Manifolds.power(Manifolds.rotations(3), 3),
        Manifolds.power(Manifolds.positiveDefinite(2), 3),
        Manifolds.power(Manifolds.rigidMotions(2), 3),
        Manifolds.power(Manifolds.fixedRank(3, 2, 1), 2),
        Manifolds.power(Manifolds.symplecticStiefel(4, 2), 2),
        Manifolds.power(Manifolds.power(Manifolds.rotations(2), 2), 3),
        Manifolds.power(Manifolds.custom(new Shape(4, 2), orthonormal), 3),
        Manifolds.power(Manifolds.custom(new Shape(6, 5), orthonormal), 2),
        Manifolds.power(
            Manifolds.custom(new Shape(3), x -> x.dot(x).sub(1), x -> x.div(x.norm())), 2),
        Manifolds.product(
            Manifolds.sphere(2),
            Manifolds.product(
                Collections.nCopies(4, Manifolds.grassmann(3, 2)).toArray(Manifold[]::new))));
  }

  private Tensor point(Manifold manifold, long seed) {
    return Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, seed));
  }

  private Tensor noise(Manifold manifold, long seed) {
    return Tensor.of(random(manager, seed, manifold.shape().getShape()));
  }

  private static double infeasibility(Manifold manifold, Tensor x) {
    return manifold.constraint(x).norm().toDouble();
  }
}
