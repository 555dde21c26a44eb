package dev.solvent.manifolds;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.Linearization;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.Arrays;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every geometry must do. */
class GeometryContractTest extends WithManager {
  private static final int COUNT = 6;

  static Stream<Geometry> all() {
    return Stream.of(
        Geometry.sphere(2),
        Geometry.sphere(4),
        Geometry.rotations(2),
        Geometry.rotations(3),
        Geometry.rotations(5),
        Geometry.grassmann(5, 2),
        Geometry.grassmann(4, 3),
        Geometry.affineInvariant(3),
        Geometry.logEuclidean(3),
        Geometry.hyperbolic(1),
        Geometry.hyperbolic(3));
  }

  @ParameterizedTest
  @MethodSource("all")
  void logUndoesExpAndTheDistanceIsItsLength(Geometry g) {
    Tensor x = points(g, 1);
    for (double length : new double[] {0, 1e-9, 1e-4, 0.03, 0.07, 1.5}) {
      Tensor v = tangents(g, x, 2).mul(length);
      Tensor y = g.exp(x, v);
      assertClose(g.log(x, y).array(), v.array(), 1e-13);
      assertClose(g.distance(x, y).toDoubles(), filled(length), 1e-13);
    }
    Tensor y = points(g, 3);
    assertClose(g.distance(g.exp(x, g.log(x, y)), y).toDoubles(), filled(0), 1e-13);
    assertClose(g.distance(y, x).array(), g.norm(x, g.log(x, y)).array(), 1e-13);
  }

  @ParameterizedTest
  @MethodSource("all")
  void transportKeepsInnerProductsAndIsParallel(Geometry g) {
    Tensor x = points(g, 1);
    Tensor y = points(g, 2);
    Tensor u = tangents(g, x, 3);
    Tensor v = tangents(g, x, 4);
    Tensor moved = g.transport(x, y, u);
    assertClose(g.tangent(y, moved).array(), moved.array(), 1e-13);
    assertClose(g.inner(y, moved, g.transport(x, y, v)).array(), g.inner(x, u, v).array(), 1e-12);
    assertClose(g.transport(x, y, g.log(x, y)).array(), g.log(y, x).neg().array(), 1e-12);

    // In a symmetric space, two reflections in points of a geodesic transport along it.
    Tensor middle = g.exp(x, g.log(x, y).mul(0.5));
    Tensor reflected = g.exp(middle, g.log(middle, g.exp(x, u.mul(-0.05))).neg());
    assertClose(g.log(y, reflected).array(), moved.mul(0.05).array(), 1e-12);
  }

  @ParameterizedTest
  @MethodSource("all")
  void theMeanIsStationaryAndEachOfABatchIsItsOwn(Geometry g) {
    Tensor points = Tensor.stack(1, List.of(points(g, 1), cluster(g, 0.4)));
    Tensor weights = Tensor.of(random(manager, 2, COUNT, 2)).add(1);
    Tensor mean = g.mean(points, weights);
    Tensor pull = g.log(mean, points).mul(perPoint(g, weights)).sum(0);
    assertClose(g.norm(mean, pull).toDoubles(), new double[2], 1e-12);
    Tensor alone = g.mean(cluster(g, 0.4), weights.transpose().get(1));
    assertThat(g.distance(alone, mean.get(1)).toDouble()).isLessThan(1e-12);

    Tensor pair = points(g, 1).slice(0, 0, 2);
    Tensor between = g.exp(pair.get(0), g.log(pair.get(0), pair.get(1)).mul(0.25));
    assertThat(g.distance(g.mean(pair, Tensor.of(vector(3, 1))), between).toDouble())
        .isLessThan(1e-12);
  }

  @ParameterizedTest
  @MethodSource("all")
  void theGradientOfHalfTheSquaredDistanceIsMinusTheLogarithm(Geometry g) {
    Tensor x = points(g, 1);
    for (Tensor y : List.of(x, g.exp(x, tangents(g, x, 2).mul(1e-9)), points(g, 2))) {
      Tensor euclidean = Autodiff.gradient(p -> g.distance(p, y).square().sum().mul(0.5), x);
      assertClose(g.gradient(x, euclidean).array(), g.log(x, y).neg().array(), 1e-12);
    }
  }

  @ParameterizedTest
  @MethodSource("all")
  void atEqualPointsTheDistanceIsFlatAndItsSquareCurvesAsTheMetric(Geometry g) {
    Tensor x = points(g, 1);
    Tensor v = tangents(g, x, 2);
    assertThat(g.distance(x, x).toDoubles()).containsOnly(0);
    assertClose(
        Autodiff.gradient(p -> g.distance(p, x).sum(), x).array(), x.zerosLike().array(), 0);
    Tensor product = Autodiff.hvp(p -> g.distance(p, x).square().sum().mul(0.5), x, v);
    assertThat(product.dot(v).toDouble()).isCloseTo(COUNT, within(1e-10));
  }

  @ParameterizedTest
  @MethodSource("all")
  void derivativesMatchFiniteDifferencesApartAndTogether(Geometry g) {
    Tensor x = points(g, 1);
    Tensor u = tangents(g, x, 2);
    for (double apart : new double[] {0, 1.2}) {
      Tensor y = g.exp(x, tangents(g, x, 3).mul(apart));
      Tensor v = tangents(g, y, 4);
      assertDerivatives(
          t -> {
            Tensor from = g.exp(x, u.mul(t));
            Tensor to = g.exp(y, v.mul(t));
            Tensor moved = g.transport(from, to, g.log(from, to).add(g.tangent(from, u)));
            return weigh(g.exp(to, moved)).add(g.inner(to, moved, g.tangent(to, v)).sum());
          });
    }
  }

  @ParameterizedTest
  @MethodSource("all")
  void theMeanHasDerivativesByPointsAndWeights(Geometry g) {
    Tensor witness = points(g, 7).get(0);
    Tensor change = Tensor.of(random(manager, 3, COUNT));
    for (double spread : new double[] {0, 0.7}) {
      Tensor x = cluster(g, spread);
      Tensor v = tangents(g, x, 2);
      assertDerivatives(
          t -> g.distance(g.mean(g.exp(x, v.mul(t)), change.mul(t).add(1)), witness).square());
    }
  }

  @ParameterizedTest
  @MethodSource("all")
  void float32StaysFloat32AndAgrees(Geometry g) {
    BinaryOperator<Tensor> chain =
        (x, y) -> g.distance(g.mean(g.exp(y, g.transport(x, y, g.log(x, y)).mul(-0.9))), y);
    Tensor x = cluster(g, 0.3);
    Tensor y = points(g, 2);
    Tensor single = chain.apply(x.toType(DataType.FLOAT32), y.toType(DataType.FLOAT32));
    assertThat(single.dataType()).isEqualTo(DataType.FLOAT32);
    assertClose(single.array(), chain.apply(x, y).array(), 2e-5);
  }

  @ParameterizedTest
  @MethodSource("all")
  void batchesBroadcastAndLeaveOnlyTheirResult(Geometry g) {
    Tensor x = points(g, 1);
    Tensor column = x.expandDims(1);
    Tensor y = points(g, 2);
    int before = Memory.liveArrays(manager);
    Tensor table = g.distance(column, y);
    Tensor logs = g.log(column, y);
    g.mean(x);
    assertThat(Memory.liveArrays(manager)).isEqualTo(before + 3);
    assertThat(table.shape()).isEqualTo(new Shape(COUNT, COUNT));
    assertClose(table.get(2, 4).array(), g.distance(x.get(2), y.get(4)).array(), 1e-13);
    assertClose(logs.get(2, 4).array(), g.log(x.get(2), y.get(4)).array(), 1e-13);
    assertClose(
        g.transport(column, y, logs).get(2, 4).array(),
        g.transport(x.get(2), y.get(4), logs.get(2, 4)).array(),
        1e-12);
  }

  @ParameterizedTest
  @MethodSource("all")
  void badInputIsNamed(Geometry g) {
    Tensor x = points(g, 1);
    assertThatThrownBy(() -> g.distance(x, Tensor.of(random(manager, 1, 7, 9))))
        .hasMessageContainingAll("distance", g.toString(), "(7, 9)");
    assertThatThrownBy(() -> g.log(x, x.slice(0, 0, 4))).hasMessageContaining("broadcast");
    assertThatThrownBy(() -> g.mean(x.get(0))).hasMessageContaining("first axis");
    assertThatThrownBy(() -> g.mean(x, Tensor.of(vector(1, 2)))).hasMessageContaining("weight");
    assertThatThrownBy(() -> g.mean(x, Tensor.of(vector(1, 1, 1, 1, 1, -1))))
        .hasMessageContaining("negative");
  }

  /** The numbers are Pymanopt's, and Geoopt's for transport, log-Euclidean and hyperbolic. */
  @Test
  void valuesAreThoseOfPymanoptAndGeoopt() {
    assertValues(
        Geometry.sphere(3),
        new double[] {2 / 7.0, 3 / 7.0, 6 / 7.0},
        new double[] {-4 / 9.0, 1 / 9.0, 8 / 9.0},
        0.819564327668,
        -0.717077647269,
        -0.203426282913,
        0.340739023879);
    assertValues(
        Geometry.rotations(3),
        DoubleStream.of(2, -1, 2, 2, 2, -1, -1, 2, 2).map(entry -> entry / 3).toArray(),
        new double[] {0, 0, 1, 0.6, 0.8, 0, -0.8, 0.6, 0},
        1.25149890472,
        -0.444700771675,
        0.35576061734,
        0.622581080345);
    assertValues(
        Geometry.grassmann(4, 2),
        new double[] {0.5, 0.5, 0.5, -0.5, 0.5, 0.5, 0.5, -0.5},
        new double[] {0.6, 0, 0.8, 0, 0, 0.28, 0, 0.96},
        1.40252245236,
        0.247006382576,
        0.381312148142,
        0.224232515463,
        0.852551046181);
    double[] a = {2, 1, 1, 3};
    double[] b = {5, -2, -2, 1};
    Geometry affine = Geometry.affineInvariant(2);
    assertValues(affine, a, b, 3.35044770675, -0.740644897554, -5.25728315748);
    assertClose(
        affine
            .transport(point(affine, a), point(affine, b), point(affine, 1, 2, 2, -1))
            .toDoubles(),
        new double[] {-3.1679489829, 2.25648129013, 2.25648129013, -1.29159523552},
        1e-11);
    assertValues(Geometry.logEuclidean(2), a, b, 3.34540440372);

    Geometry plane = Geometry.hyperbolic(2);
    double[] x = {3, 2, 2};
    double[] y = {9, -4, 8};
    assertValues(plane, x, y, 3.63689291846, -9.20069218279, -8.05060565994, -5.75043261424);
    assertClose(
        plane.transport(point(plane, x), point(plane, y), point(plane, 2, 1, 2)).toDoubles(),
        new double[] {-1.6, 1.6, -1},
        1e-13);
    assertClose(
        PoincareBall.fromHyperboloid(point(plane, y)).toDoubles(), new double[] {-0.4, 0.8}, 1e-15);
    assertClose(PoincareBall.toHyperboloid(Tensor.of(vector(-0.4, 0.8))).toDoubles(), y, 1e-14);
  }

  private void assertValues(
      Geometry g, double[] x, double[] y, double distance, double... logBegins) {
    assertThat(g.distance(point(g, x), point(g, y)).toDouble()).isCloseTo(distance, within(1e-10));
    double[] log = g.log(point(g, x), point(g, y)).toDoubles();
    assertClose(Arrays.copyOf(log, logBegins.length), logBegins, 1e-11);
  }

  /** At 0: the first two derivatives on the tape, and the first under PyTorch's autograd. */
  private void assertDerivatives(Objective f) {
    double h = 1e-3;
    double[] at =
        IntStream.rangeClosed(-2, 2)
            .mapToDouble(k -> Autodiff.value(f, manager.create(k * h)))
            .toArray();
    double[] slope = {(at[0] - 8 * at[1] + 8 * at[3] - at[4]) / (12 * h)};
    double[] curvature = {(-at[0] + 16 * at[1] - 30 * at[2] + 16 * at[3] - at[4]) / (12 * h * h)};
    NDArray zero = manager.create(0.0);
    try (Linearization<NDArray> linear = Autodiff.linearize(f, zero)) {
      assertClose(linear.hvp(manager.create(1.0)).toDoubleArray(), curvature, 1e-6);
      assertClose(linear.gradient().toDoubleArray(), slope, 1e-8);
    }
    zero.setRequiresGradient(true);
    try (TorchAutograd recording = TorchAutograd.firstOrder()) {
      TorchAutograd.backward(f.apply(Tensor.of(zero)).array());
    }
    assertClose(zero.getGradient().toDoubleArray(), slope, 1e-8);
  }

  private Tensor weigh(Tensor x) {
    return x.dot(Tensor.of(random(manager, 9, x.shape().getShape())));
  }

  private Tensor point(Geometry g, double... entries) {
    return Tensor.of(vector(entries)).reshape(g.shape());
  }

  private Tensor points(Geometry g, long seed) {
    return Tensor.of(g.randomPoints(manager, DataType.FLOAT64, COUNT, seed));
  }

  private Tensor cluster(Geometry g, double radius) {
    Tensor centre = points(g, 5).get(0).broadcast(points(g, 5).shape());
    return g.exp(centre, tangents(g, centre, 6).mul(radius));
  }

  /** Of length 1. */
  private Tensor tangents(Geometry g, Tensor x, long seed) {
    Tensor v = g.tangent(x, g.tangent(x, Tensor.of(random(manager, seed, x.shape().getShape()))));
    return v.div(perPoint(g, g.norm(x, v)));
  }

  private static Tensor perPoint(Geometry g, Tensor numbers) {
    return g.shape().dimension() == 1
        ? numbers.expandDims(-1)
        : numbers.expandDims(-1).expandDims(-1);
  }

  private static double[] filled(double value) {
    return DoubleStream.generate(() -> value).limit(COUNT).toArray();
  }
}
