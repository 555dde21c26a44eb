package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Opposite points and distant ones, against closed forms. */
class GeometryExtremesTest extends WithManager {
  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-15, 1e-14, 1e-12, 1e-9, 1e-6, 1e-3})
  void oppositePointsHaveAShortestPathAndTheDistanceItsSlope(double shortfall) {
    double angle = Math.PI - shortfall;
    Tensor basis = rotation(4, 1);
    Tensor across = basis.get(0).mul(Math.cos(angle)).addScaled(basis.get(1), Math.sin(angle));
    assertJoined(Geometry.sphere(4), basis.get(0), across, angle);

    for (int order = 2; order <= 6; order++) {
      for (double second :
          order < 4 ? new double[] {0} : new double[] {0, 2, Math.PI - 1e-7, angle}) {
        Tensor x = rotation(order, 2);
        Tensor axes = rotation(order, 3);
        Tensor y = x.matMul(axes).matMul(turn(order, angle, second)).matMul(axes.transpose());
        assertJoined(Geometry.rotations(order), x, y, Math.sqrt(2) * Math.hypot(angle, second));
      }
    }

    double right = Math.PI / 2 - shortfall;
    for (double second : new double[] {0, 1, right}) {
      Tensor x = basis.gather(1, 0, 2);
      Tensor y = basis.matMul(turn(4, right, second)).gather(1, 0, 2).matMul(rotation(2, 4));
      assertJoined(Geometry.grassmann(4, 2), x, y, Math.hypot(right, second));
    }
  }

  @Test
  void exactlyOppositePointsAreJoinedAndHaveAMean() {
    Tensor eye = Tensor.of(vector(1)).eye(4);
    assertJoined(Geometry.sphere(4), eye.get(0), eye.get(0).neg(), Math.PI);
    assertJoined(Geometry.rotations(4), eye, eye.neg(), 2 * Math.PI);
    assertJoined(Geometry.rotations(3), eye.eye(3), diagonal(-1, 1, -1), Math.sqrt(2) * Math.PI);
    assertJoined(
        Geometry.rotations(5), eye.eye(5), diagonal(-1, 1, 1, -1, 1), Math.sqrt(2) * Math.PI);
    assertJoined(
        Geometry.grassmann(4, 2), eye.slice(1, 0, 2), eye.slice(1, 2, 4), Math.PI / Math.sqrt(2));

    Tensor poles = Tensor.stack(0, List.of(eye.get(0), eye.get(0).neg()));
    assertThat(Geometry.sphere(4).mean(poles).get(0).toDouble()).isCloseTo(0, within(1e-14));
    assertFinite(Autodiff.gradient(p -> Geometry.sphere(4).mean(p).sum(), poles));
  }

  @Test
  void aReflectionIsRefused() {
    assertThatThrownBy(() -> Geometry.rotations(3).distance(diagonal(1, 1, 1), diagonal(1, 1, -1)))
        .hasMessageContaining("negative determinant");
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-5, 0.5, 5, 20, 40, 150})
  void alongAnAxisOfHyperbolicSpaceNoDigitsAreLost(double radius) {
    Geometry g = Geometry.hyperbolic(2);
    Tensor x = onAxis(radius);
    Tensor outward = Tensor.of(vector(Math.sinh(radius), Math.cosh(radius), 0));
    for (double other : new double[] {radius + 1e-3, radius + 1, radius - 3, 0.25, -radius - 1}) {
      Tensor y = onAxis(other);
      double signed = other - radius;
      assertThat(g.distance(x, y).toDouble()).isCloseTo(Math.abs(signed), within(1e-12));
      assertClose(g.log(x, y).div(signed).array(), outward.array(), 1e-9);
      assertThat(g.distance(g.exp(x, outward.mul(signed)), y).toDouble()).isLessThan(1e-12);
      assertClose(
          g.transport(x, y, outward).toDoubles(),
          new double[] {Math.sinh(other), Math.cosh(other), 0},
          1e-12);
      Tensor slope = g.gradient(x, Autodiff.gradient(p -> g.distance(p, y), x));
      assertClose(slope.array(), outward.mul(-Math.signum(signed)).array(), 1e-9);
      Tensor mean = g.mean(Tensor.stack(0, List.of(x, y)));
      assertThat(g.distance(mean, onAxis((radius + other) / 2)).toDouble()).isLessThan(1e-11);
    }
    assertThat(g.log(x, x).norm().toDouble()).isLessThan(1e-15);
  }

  @ParameterizedTest
  @ValueSource(doubles = {10, 20, 25})
  void inAnyDirectionTheErrorIsThatOfRoundingThePoint(double radius) {
    Geometry g = Geometry.hyperbolic(3);
    Tensor axes = rotation(3, 1);
    double rounding = 10 * Math.ulp(Math.cosh(radius));
    Tensor x = toward(axes.get(0), radius);
    // Two points at one radius, at an angle that puts them at a distance of 2.
    double angle = 2 * Math.asin(Math.sinh(1) / Math.sinh(radius));
    Tensor y =
        toward(axes.get(0).mul(Math.cos(angle)).addScaled(axes.get(1), Math.sin(angle)), radius);
    assertThat(g.distance(x, y).toDouble()).isCloseTo(2, within(rounding));
    assertThat(g.norm(x, g.log(x, y)).toDouble()).isCloseTo(2, within(rounding));
    assertThat(g.distance(g.exp(x, g.log(x, y)), y).toDouble()).isLessThan(10 * rounding);
    assertThat(g.norm(y, g.transport(x, y, g.log(x, y)).add(g.log(y, x))).toDouble())
        .isLessThan(10 * rounding);
    Tensor slope = g.gradient(x, Autodiff.gradient(p -> g.distance(p, y), x));
    assertThat(g.norm(x, slope.addScaled(g.log(x, y), 0.5)).toDouble()).isLessThan(10 * rounding);

    Tensor corners =
        Tensor.stack(
            0,
            IntStream.range(0, 6)
                .mapToObj(i -> toward(axes.get(i / 2).mul(i % 2 * 2 - 1), radius))
                .toList());
    assertThat(g.mean(corners).get(0).toDouble()).isCloseTo(1, within(1e-12));
  }

  @Test
  void matricesOfOppositeIllConditionKeepTheirDistance() {
    Tensor axes = rotation(3, 1);
    Tensor x = axes.matMul(diagonal(1e-5, 1, 1e5)).matMul(axes.transpose());
    Tensor y = axes.matMul(diagonal(1e5, 1, 1e-5)).matMul(axes.transpose());
    for (Geometry g : List.of(Geometry.affineInvariant(3), Geometry.logEuclidean(3))) {
      assertThat(g.distance(x, y).toDouble())
          .isCloseTo(Math.sqrt(2) * Math.log(1e10), within(1e-5));
      assertClose(g.mean(Tensor.stack(0, List.of(x, y))).array(), x.eye(3).array(), 1e-4);
      assertFinite(Autodiff.gradient(p -> g.distance(p, y), x));

      Tensor tiny = diagonal(1e-100, 1e-100, 1e-100);
      Tensor huge = diagonal(1e100, 1e100, 1e100);
      assertThat(g.distance(tiny, huge).toDouble())
          .isCloseTo(Math.sqrt(3) * Math.log(1e200), within(1e-10));
    }
  }

  private void assertJoined(Geometry g, Tensor x, Tensor y, double distance) {
    Tensor path = g.log(x, y);
    assertThat(g.distance(x, y).toDouble()).isCloseTo(distance, within(1e-12));
    assertThat(g.norm(x, path).toDouble()).isCloseTo(distance, within(1e-12));
    assertThat(g.distance(g.exp(x, path), y).toDouble()).isLessThan(1e-12);

    Tensor v = g.tangent(x, Tensor.of(random(manager, 5, x.shape().getShape())));
    Tensor moved = g.transport(x, y, v);
    assertClose(g.tangent(y, moved).array(), moved.array(), 1e-12);
    assertClose(g.norm(y, moved).array(), g.norm(x, v).array(), 1e-12);

    Tensor slope = g.gradient(x, Autodiff.gradient(p -> g.distance(p, y), x));
    assertFinite(slope);
    if (g.shape().dimension() == 2 || x.add(y).norm().toDouble() > 1e-10) {
      assertClose(slope.array(), path.div(-distance).array(), 1e-6);
    }
    assertFinite(Autodiff.gradient(p -> g.transport(p, y, g.log(p, y)).dot(v), x));
  }

  private static void assertFinite(Tensor x) {
    assertThat(x.abs().sum().toDouble()).isFinite();
  }

  /** Turns the first two planes. */
  private Tensor turn(int order, double first, double second) {
    Tensor upper =
        Tensor.of(vector(first, 0, second, 0, 0)).slice(0, 0, order - 1).diagonalMatrix(1);
    return LinearAlgebra.expm(upper.transpose().sub(upper));
  }

  private Tensor rotation(int order, long seed) {
    return Tensor.of(Manifolds.rotations(order).randomPoint(manager, DataType.FLOAT64, seed));
  }

  private Tensor diagonal(double... entries) {
    return Tensor.of(vector(entries)).diagonalMatrix();
  }

  private Tensor onAxis(double radius) {
    return toward(Tensor.of(vector(1, 0)), radius);
  }

  private Tensor toward(Tensor direction, double radius) {
    return Tensor.concat(
        0, List.of(Tensor.of(vector(Math.cosh(radius))), direction.mul(Math.sinh(radius))));
  }
}
