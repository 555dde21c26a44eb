package dev.solvent.problems;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.testing.WithManager;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoseGraphTest extends WithManager {
  private static final int POSES = 30;

  private Tensor truth;

  /** A ring with some chords, whose measurements are the true ones turned and moved at random. */
  private PoseGraph graph(int dimension, int chords, double noise, long seed) {
    Manifold poses = Manifolds.power(Manifolds.rigidMotions(dimension), POSES);
    truth = Tensor.of(poses.randomPoint(manager, DataType.FLOAT64, seed));
    truth = LinearAlgebra.inverse(truth.get(0)).matMul(truth);
    SplittableRandom draws = new SplittableRandom(seed);
    int[] from = IntStream.range(0, POSES + chords).map(edge -> edge % POSES).toArray();
    int[] to =
        IntStream.range(0, from.length)
            .map(e -> (e + (e < POSES ? 1 : draws.nextInt(2, POSES))) % POSES)
            .toArray();
    Tensor shake =
        Tensor.of(
            NativeArrays.gaussian(
                manager,
                DataType.FLOAT64,
                new Shape(from.length, dimension + 1L, dimension + 1L),
                seed));
    Tensor twist =
        shake.sub(shake.matrixTranspose()).slice(1, 0, dimension).pad(1, 0, 1).mul(noise);
    Tensor motions =
        LinearAlgebra.inverse(truth.gather(0, from))
            .matMul(truth.gather(0, to))
            .matMul(LinearAlgebra.expm(twist));
    return new PoseGraph(
        from,
        to,
        motions,
        draws.doubles(from.length, 1, 3).toArray(),
        draws.doubles(from.length, 0.1, 1).toArray());
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void exactMeasurementsGiveTheTruthAndNoisyOnesACertificate(int dimension) {
    Answer exact = graph(dimension, 20, 0, 1).solve(manager);
    assertThat(exact.flag("certified")).isTrue();
    assertClose(exact.solution(), truth.array(), 1e-8);

    PoseGraph noisy = graph(dimension, 20, 0.05, 2);
    Answer answer = noisy.solve(manager);
    assertThat(answer.result().status()).isEqualTo(Status.CONVERGED);
    assertThat(answer.flag("certified")).isTrue();
    assertThat(answer.figure("lowerBound"))
        .isCloseTo(noisy.problem().solve(manager, Solvers.lbfgs()).value(), within(1e-6));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void noiseTooLargeForTheRelaxationIsNotCertified(int dimension) {
    Answer answer = graph(dimension, 60, 1.5, 1).solve(manager);
    assertThat(answer.result().status()).isEqualTo(Status.CONVERGED);
    assertThat(answer.flag("certified")).isFalse();
    assertThat(answer.figure("lowerBound") / answer.result().value()).isBetween(0.7, 0.9999);
  }

  /** A robot that stands still, and poses that turn once round in the course of the ring. */
  @ParameterizedTest
  @ValueSource(ints = {6, 200})
  void aPlantedLocalMinimumIsNotCertified(int count) {
    Tensor angles =
        Tensor.of(
            vector(IntStream.range(0, count).mapToDouble(i -> 2 * Math.PI * i / count).toArray()));
    Tensor turned =
        LinearAlgebra.expm(
            angles
                .reshape(-1, 1, 1)
                .mul(angles.constant(new double[] {0, -1, 0, 1, 0, 0, 0, 0, 0}, 3, 3)));
    double[] ones = angles.onesLike().toDoubles();
    PoseGraph ring =
        new PoseGraph(
            IntStream.range(0, count).toArray(),
            IntStream.range(0, count).map(i -> (i + 1) % count).toArray(),
            angles.eye(3).broadcast(turned.shape()),
            ones,
            ones);
    Result local = ring.problem().startingAt(turned.array()).solve(manager);
    assertThat(local.status()).isEqualTo(Status.CONVERGED);
    assertThat(local.value())
        .isCloseTo(count * (4 - 4 * Math.cos(2 * Math.PI / count)), within(1e-9));
    assertThat(ring.answer(local).flag("certified")).isFalse();
    assertThat(ring.solve(manager).flag("certified")).isTrue();
  }

  @Test
  void whateverIsCertifiedBeatsEveryOtherStart() {
    int certified = 0;
    for (long seed = 0; seed < 4; seed++) {
      PoseGraph graph = graph(2, 8, 0.45, seed);
      Answer answer = graph.solve(manager);
      double other = graph.problem().solve(manager, Solvers.automatic().withStarts(3)).value();
      assertThat(answer.figure("lowerBound")).isLessThanOrEqualTo(other + 1e-9);
      assertThat(answer.result().value())
          .isLessThanOrEqualTo(answer.flag("certified") ? other + 1e-6 : 1.5 * other);
      certified += answer.flag("certified") ? 1 : 0;
    }
    assertThat(certified).isPositive();
  }

  @Test
  void badInputsNameTheCause() {
    Tensor two = Tensor.of(vector(1)).eye(3).broadcast(new Shape(2, 3, 3));
    double[] ones = {1, 1};
    int[] from = {0, 2};
    assertThatThrownBy(() -> new PoseGraph(from, new int[] {1, 3}, two, ones, ones))
        .hasMessageContainingAll("not connected", "pose 2");
    assertThatThrownBy(() -> new PoseGraph(from, new int[] {1, 2}, two, ones, ones))
        .hasMessageContaining("Edge 1");
    assertThatThrownBy(() -> new PoseGraph(from, new int[] {1, 1}, two, ones, new double[2]))
        .hasMessageContaining("above 0");
    assertThatThrownBy(() -> new PoseGraph(from, new int[] {1}, two, ones, ones))
        .hasMessageContaining("2 and 1 ends");
    assertThatThrownBy(() -> new PoseGraph(from, new int[] {1, 1}, two.mul(1.1), ones, ones))
        .hasMessageContaining("rigid");
  }

  /**
   * Pose 0 is far from a ring that turns once round, as the origin of a map is from a robot's path.
   */
  @ParameterizedTest
  @CsvSource({"1,1e-10", "1e4,1e-8", "5e6,1e-4"})
  void aDistantFirstPoseSpoilsNeitherTheSolveNorTheProof(double distance, double accuracy) {
    double[] motions = new double[9 * 9];
    for (int edge = 0; edge < 9; edge++) {
      double turn = edge == 1 ? 0.4 : 0;
      System.arraycopy(
          new double[] {
            Math.cos(turn),
            -Math.sin(turn),
            edge == 0 ? distance : 0,
            Math.sin(turn),
            Math.cos(turn),
            0,
            0,
            0,
            1
          },
          0,
          motions,
          9 * edge,
          9);
    }
    double[] ones = DoubleStream.generate(() -> 1).limit(9).toArray();
    PoseGraph graph =
        new PoseGraph(
            IntStream.range(0, 9).toArray(),
            IntStream.range(0, 9).map(i -> i % 8 + 1).toArray(),
            Tensor.of(vector(motions)).reshape(9, 3, 3),
            ones,
            ones);
    double least = 8 * (4 - 4 * Math.cos(0.4 / 8));
    Answer answer = graph.solve(manager);
    assertThat(answer.result().value()).isCloseTo(least, within(accuracy));
    assertThat(answer.figure("lowerBound")).isLessThanOrEqualTo(least + 1e-12);
    Result early =
        graph.problem().solve(manager, Solvers.lbfgs().withStarts(1).withMaxIterations(0));
    assertThat(graph.answer(early).flag("certified"))
        .isEqualTo(distance < 1e6 && early.value() < least + 1e-5);
  }

  @Test
  void firmTurnsExcuseNoErrorOfPosition() {
    Tensor identity = Tensor.of(vector(1)).eye(3);
    Tensor ahead = Tensor.of(vector(0, 0, 1, 0, 0, 0, 0, 0, 0)).reshape(3, 3);
    Function<NDArray, Tensor> moves =
        lengths -> Tensor.of(lengths).reshape(3, 1, 1).mul(ahead).add(identity);
    PoseGraph graph =
        new PoseGraph(
            new int[] {0, 1, 0},
            new int[] {1, 2, 2},
            moves.apply(vector(1, 1, 2.1)),
            new double[] {1e8, 1e8, 1e8},
            new double[] {1, 1, 1});
    Result off =
        graph
            .problem()
            .startingAt(moves.apply(vector(0, 1.2, 2)).array())
            .solve(manager, Solvers.automatic().withMaxIterations(0));
    assertThat(graph.answer(off).flag("certified")).isFalse();
    assertThat(graph.solve(manager).result().value()).isCloseTo(0.01 / 3, within(1e-9));
  }
}
