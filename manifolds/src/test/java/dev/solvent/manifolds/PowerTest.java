package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.Memory;
import dev.solvent.testing.TestArrays;
import dev.solvent.testing.WithManager;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PowerTest extends WithManager {
  static Stream<Manifold> bases() {
    return Stream.of(
        Manifolds.euclidean(2),
        Manifolds.sphere(3),
        Manifolds.stiefel(4, 2),
        Manifolds.grassmann(2, 4),
        Manifolds.rotations(3),
        Manifolds.positiveDefinite(3),
        Manifolds.simplex(3),
        Manifolds.rigidMotions(3),
        Manifolds.custom(
            new Shape(3),
            p -> p.slice(0, 0, 2).norm().sub(2).square().add(p.get(2).square()).sub(1)));
  }

  @ParameterizedTest
  @MethodSource("bases")
  void eachCopyBehavesAsTheBaseDoesNearAndFar(Manifold base) {
    Manifold power = Manifolds.power(base, 5);
    Tensor v = Tensor.of(random(manager, 2, power.shape().getShape()));
    for (double scale : new double[] {1, 3}) {
      Tensor x = point(power).addScaled(v, 0.05).mul(scale);
      for (int i = 0; i < 5; i++) {
        Tensor finished = base.finish(x.get(i));
        assertClose(power.dissolve(x).get(i).array(), base.dissolve(x.get(i)).array(), 1e-12);
        assertClose(power.finish(x).get(i).array(), finished.array(), 1e-12);
        assertClose(power.lift(x).get(0).get(i).array(), base.lift(x.get(i)).get(0).array(), 1e-12);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("bases")
  void aHundredTimesTheCopiesTakeNoMoreArrays(Manifold base) {
    assertThat(arraysOfAStep(Manifolds.power(base, 300)))
        .isLessThanOrEqualTo(arraysOfAStep(Manifolds.power(base, 3)));
  }

  @Test
  void aProductOfEqualFactorsIsBatchedAndStillHasAPartForEach() {
    Manifold many = copies(Manifolds.rotations(3), 300);
    Tensor x = point(many);
    assertThat(many.lift(x)).hasSize(300);
    assertThat(many.lift(x).get(7).toDoubles()).isEqualTo(x.slice(0, 63, 72).toDoubles());
    assertThat(arraysOfAStep(many) - 300)
        .isEqualTo(arraysOfAStep(copies(Manifolds.rotations(3), 4)) - 4);
  }

  @Test
  void rigidMotionsComposeByTheMatrixProduct() {
    Manifold motions = Manifolds.power(Manifolds.rigidMotions(3), 4);
    Tensor x = point(motions);
    Tensor composed = LinearAlgebra.inverse(x.flip(0)).matMul(x);
    assertClose(motions.finish(composed).array(), composed.array(), 1e-13);
  }

  @Test
  void whatDoesNotFitIsNamed() {
    Manifold power = Manifolds.power(Manifolds.stiefel(3, 2), 4);
    Tensor zeros = point(power).zerosLike();
    assertThatThrownBy(() -> power.finish(zeros)).isInstanceOf(ArithmeticException.class);
    assertThatThrownBy(() -> power.unlift(List.of(zeros.get(0))))
        .hasMessageContainingAll("first axis of length 4", "(3, 2)");
    assertThatThrownBy(() -> Manifolds.power(power, 0)).hasMessageContaining("at least 1");
  }

  private int arraysOfAStep(Manifold manifold) {
    Tensor x = point(manifold);
    int before = Memory.liveArrays(manager);
    manifold.lift(manifold.dissolve(x));
    manifold.horizontal(x, manifold.tangentProjection(x).apply(x));
    return Memory.liveArrays(manager) - before;
  }

  private static Manifold copies(Manifold factor, int count) {
    return Manifolds.product(Collections.nCopies(count, factor).toArray(Manifold[]::new));
  }

  private Tensor point(Manifold manifold) {
    return Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, 1));
  }

  @Test
  void aStackIsFinishedAtAnySizeUnlessItsColumnsAreDependent() {
    Manifold power = Manifolds.power(Manifolds.stiefel(5, 2), 2);
    for (DataType type : List.of(DataType.FLOAT32, DataType.FLOAT64)) {
      for (long seed = 0; seed < 10; seed++) {
        Tensor x = Tensor.of(TestArrays.random(manager, seed, 2, 5, 2)).toType(type);
        assertClose(power.finish(x.mul(1e-9)).array(), power.finish(x).array(), 1e-5);
        Tensor dependent = x.slice(2, 0, 1).mul(x.slice(1, 0, 1));
        assertThatThrownBy(() -> power.finish(dependent)).hasMessageContaining("dependent");
      }
    }
  }

  @Test
  void aSmallProjectionIsNoMoreDifferentiableThanALargeOne() {
    Tensor x = Tensor.of(Manifolds.stiefel(4, 2).randomPoint(manager, DataType.FLOAT64, 1));
    assertThatThrownBy(
            () -> Autodiff.vjp(u -> Manifolds.stiefel(4, 2).tangentProjection(u).apply(x), x, x))
        .hasMessageContaining("depends on a variable");
  }
}
