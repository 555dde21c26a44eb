package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.internal.Determinant;
import dev.solvent.testing.WithManager;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ManifoldsTest extends WithManager {
  @Property(tries = 30, seed = "1")
  void stiefelFinishesAtThePolarFactorFromAnyDistance(
      @ForAll @IntRange(min = 1, max = 9) int rows,
      @ForAll @IntRange(min = 1, max = 9) int columns,
      @ForAll @IntRange(min = -6, max = 6) int decades) {
    try (NDManager own = NDManager.newBaseManager()) {
      Tensor x = Tensor.of(random(own, decades, rows, columns)).mul(Math.pow(10, decades));
      LinearAlgebra.Svd svd = LinearAlgebra.svd(x);
      assertClose(
          Manifolds.stiefel(rows, columns).finish(x).array(),
          svd.u().matMul(svd.v().transpose()).array(),
          1e-10);
    }
  }

  @Test
  void neighbouringSeedsCoverBothComponentsButRotationsStayRotations() {
    for (long seed = 0; seed < 6; seed++) {
      assertThat(
              Determinant.isNegative(
                  Tensor.of(Manifolds.stiefel(4, 4).randomPoint(manager, DataType.FLOAT64, seed))))
          .isEqualTo(seed % 2 == 1);
      assertThat(
              Determinant.isNegative(
                  Tensor.of(Manifolds.rotations(4).randomPoint(manager, DataType.FLOAT64, seed))))
          .isFalse();
    }
    assertThatThrownBy(
            () -> Manifolds.rotations(2).finish(Tensor.of(vector(1, -1)).diagonalMatrix()))
        .hasMessageContaining("determinant");
  }

  @Test
  void unreachablePointsAreRefusedWithTheReason() {
    Tensor ones = Tensor.of(manager.ones(new Shape(4, 2), DataType.FLOAT64));
    assertThatThrownBy(() -> Manifolds.stiefel(4, 2).finish(ones))
        .isInstanceOf(ArithmeticException.class)
        .hasMessageContaining("dependent");
    assertThatThrownBy(() -> Manifolds.stiefel(4, 2).finish(ones.mul(0)))
        .hasMessageContaining("dependent");
    assertThatThrownBy(() -> Manifolds.oblique(4, 2).finish(ones.mul(0)))
        .hasMessageContaining("a row is zero");
    assertThatThrownBy(() -> Manifolds.symplecticStiefel(4, 2).finish(ones.mul(0)))
        .hasMessageContaining("dissolving map");
    assertThatThrownBy(
            () ->
                Manifolds.custom(new Shape(2), x -> x.dot(x).add(1))
                    .randomPoint(manager, DataType.FLOAT64, 0))
        .hasMessageContaining("may be empty");
  }

  @Test
  void theHyperboloidIsReachedByTheShortWay() {
    Manifold hyperbola = Manifolds.hyperbolic(Tensor.of(vector(1, -1)).diagonalMatrix(), 1);
    assertClose(
        hyperbola.finish(Tensor.of(vector(2, 0)).reshape(2, 1)).toDoubles(),
        new double[] {1, 0},
        1e-12);
    for (double far : new double[] {30, 1e4, 1e6}) {
      Tensor point = Tensor.of(vector(Math.sqrt(1 + far * far), far)).reshape(2, 1);
      for (double share : new double[] {1e-9, -1e-9, 1e-7, -1e-7, 1e-2, -1e-2}) {
        Tensor finished =
            hyperbola.finish(point.mul(point.constant(new double[] {1 + share, 1}, 2, 1)));
        assertThat(finished.sub(point).norm().toDouble()).isLessThan(2 * Math.abs(share) * far);
        assertThat(hyperbola.constraint(finished).norm().toDouble()).isLessThan(1e-13 * far * far);
      }
    }
  }

  @Test
  void customManifoldsWorkInAnyUnits() {
    for (double radius : new double[] {1e-4, 1, 1e5}) {
      for (double factor : new double[] {1e-9, 1, 1e9}) {
        Manifold sphere =
            Manifolds.custom(new Shape(3), x -> x.dot(x).sub(radius * radius).mul(factor));
        assertThat(Tensor.of(sphere.randomPoint(manager, DataType.FLOAT64, 1)).norm().toDouble())
            .isCloseTo(radius, withinPercentage(1e-9));
      }
    }
  }

  @Test
  void liftsLandInTheirSets() {
    Function<Manifold, Tensor> value =
        manifold ->
            manifold.lift(Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, 1))).get(0);
    assertThat(
            LinearAlgebra.svd(value.apply(Manifolds.fixedRank(5, 4, 2)))
                .values()
                .gt(1e-12)
                .sum()
                .toDouble())
        .isEqualTo(2);
    assertThat(
            LinearAlgebra.eigh(value.apply(Manifolds.positiveDefinite(4)))
                .values()
                .min()
                .toDouble())
        .isPositive();
    assertThat(
            LinearAlgebra.eigh(value.apply(Manifolds.fixedRankPsd(4, 3)))
                .values()
                .gt(1e-12)
                .sum()
                .toDouble())
        .isEqualTo(3);
    assertClose(
        value.apply(Manifolds.simplex(2, 3)).abs().sum(1).toDoubles(), new double[] {1, 1}, 1e-15);
  }

  @Test
  void badArgumentsNameTheCause() {
    Tensor lopsided = Tensor.of(random(manager, 1, 3, 3));
    Tensor negative = lopsided.eye(3).neg();
    assertThatThrownBy(() -> Manifolds.stiefel(0, 2)).hasMessageContaining("[0, 2]");
    assertThatThrownBy(() -> Manifolds.fixedRank(3, 4, 4)).hasMessageContaining("from 1 to 3");
    assertThatThrownBy(() -> Manifolds.symplecticStiefel(5, 2)).hasMessageContaining("even");
    assertThatThrownBy(() -> Manifolds.generalizedStiefel(lopsided, 2))
        .hasMessageContaining("symmetric");
    assertThatThrownBy(
            () ->
                Manifolds.generalizedStiefel(
                    SparseMatrix.of(manager, 2, 2, new int[] {0}, new int[] {1}, new double[] {1}),
                    1))
        .hasMessageContaining("symmetric");
    assertThatThrownBy(
            () ->
                Manifolds.generalizedStiefel(negative, 2).randomPoint(manager, DataType.FLOAT64, 0))
        .hasMessageContaining("positive semidefinite");
    assertThatThrownBy(() -> Manifolds.hyperbolic(negative, 1))
        .hasMessageContaining("positive eigenvalues");
    assertThatThrownBy(() -> Manifolds.quadraticLieGroup(negative.mul(0)))
        .hasMessageContaining("invertible");
  }
}
