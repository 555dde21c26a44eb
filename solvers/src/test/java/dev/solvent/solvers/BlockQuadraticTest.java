package dev.solvent.solvers;

import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.Memory;
import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlockQuadraticTest extends WithManager {
  private SparseMatrix ring(int order) {
    Tensor next =
        Tensor.of(vector(1))
            .eye(order)
            .gather(0, IntStream.range(0, order).map(i -> (i + 1) % order).toArray());
    return Graphs.of(next.eye(order).mul(2).sub(next).sub(next.transpose()));
  }

  /**
   * Unit rows that go once round the circle are a local minimum in the plane. The global one is 0.
   */
  @ParameterizedTest
  @ValueSource(ints = {8, 60, 500})
  void aTwistedRingIsNotCertifiedAndTheStaircaseLeavesIt(int order) {
    BlockQuadratic problem = BlockQuadratic.overUnitRows(ring(order));
    Tensor angles =
        Tensor.of(random(manager, 1, order)).onesLike().cumSum().mul(2 * Math.PI / order);
    NDArray twisted = Tensor.stack(1, List.of(angles.cos(), angles.sin())).array();
    Certificate local = problem.certify(twisted);
    assertThat(local.value())
        .isCloseTo(order * (2 - 2 * Math.cos(2 * Math.PI / order)), within(1e-10));
    assertThat(local.certified()).isFalse();
    assertThat(local.lowerBound()).isBetween(-1e-3, 1e-10);

    assertThat(
            problem.solve(Solvers.automatic().begin(manager), 2, twisted).certificate().certified())
        .isFalse();
    BlockQuadratic.Solution global = problem.solve(Solvers.automatic().begin(manager), 10, twisted);
    assertThat(global.certificate().certified()).isTrue();
    assertThat(global.result().value()).isCloseTo(0, within(1e-9));
  }

  /** The dense dual matrix's own eigenvalue, at points that are nowhere near a minimum. */
  @ParameterizedTest
  @CsvSource({"1,12", "2,12", "3,12", "1,300", "3,300"})
  void theBoundHoldsAtAnyPointAndIsTightAtTheTop(int size, int order) {
    Tensor half = Tensor.of(random(manager, size, order, order));
    half = order > 100 ? half.mul(half.abs().gt(0.99)) : half;
    Tensor q = half.add(half.transpose());
    BlockQuadratic problem = BlockQuadratic.overBlocks(Graphs.of(q), size);
    int before = Memory.liveArrays(manager);
    BlockQuadratic.Solution top = problem.solve(manager);
    assertThat(Memory.liveArrays(manager)).isLessThanOrEqualTo(before + 2);
    assertThat(top.certificate().certified()).as(top.toString()).isTrue();

    Tensor x = Tensor.of(top.result().point());
    Tensor block =
        q.constant(IntStream.range(0, order).mapToDouble(row -> row - row % size).toArray());
    Tensor multipliers = q.matMul(x).matMul(x.transpose()).mul(block.expandDims(1).eq(block));
    double lowest = LinearAlgebra.eigh(q.sub(multipliers)).values().get(0).toDouble();
    assertThat(order * lowest).isGreaterThan(1e-6 * top.result().value());

    for (int seed = 0; seed < 3; seed++) {
      Certificate other =
          problem.certify(
              problem.problem(size + 1).manifold().randomPoint(manager, DataType.FLOAT64, seed));
      assertThat(other.certified()).isFalse();
      assertThat(other.lowerBound()).isLessThan(top.result().value());
    }
  }

  @Test
  void freeRowsActAsTheirSchurComplement() {
    Tensor root = Tensor.of(random(manager, 1, 11, 11));
    Tensor q = root.transpose().matMul(root);
    Tensor across = q.slice(0, 0, 3).slice(1, 3, 11);
    Tensor reduced =
        q.slice(0, 3, 11)
            .slice(1, 3, 11)
            .sub(
                across
                    .transpose()
                    .matMul(LinearAlgebra.solve(q.slice(0, 0, 3).slice(1, 0, 3), across)));
    Certificate whole = BlockQuadratic.overBlocks(Graphs.of(q), 2, 3).solve(manager).certificate();
    assertThat(whole.certified()).isTrue();
    assertThat(whole.value())
        .isCloseTo(
            BlockQuadratic.overBlocks(Graphs.of(reduced), 2).solve(manager).result().value(),
            within(1e-8));
    assertThatThrownBy(() -> BlockQuadratic.overBlocks(Graphs.of(q.neg()), 2, 3).solve(manager))
        .hasMessageContaining("free rows");
  }

  @Test
  void badInputsNameTheCause() {
    assertThatThrownBy(() -> BlockQuadratic.overBlocks(ring(7), 2))
        .hasMessageContainingAll("order 7", "blocks of 2");
    assertThatThrownBy(() -> BlockQuadratic.overBlocks(ring(6), 3).problem(2))
        .hasMessageContaining("at least 3");
    assertThatThrownBy(() -> BlockQuadratic.overUnitRows(ring(6)).certify(random(manager, 1, 5, 2)))
        .hasMessageContainingAll("6 rows", "(5, 2)");
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e3, 1e6, 1e9, 1e12, 1e15})
  void oneHeavyEdgeHidesNoTwist(double weight) {
    Tensor pendant = Tensor.of(vector(1, -1)).pad(0, 19, 0);
    Tensor q =
        ring(20)
            .matMul(pendant.eye(20))
            .pad(0, 0, 1)
            .pad(1, 0, 1)
            .addScaled(pendant.outer(pendant), weight);
    Tensor angles = pendant.onesLike().cumSum().minimum(20).mul(Math.PI / 10);
    Certificate twisted =
        BlockQuadratic.overUnitRows(Graphs.of(q))
            .certify(Tensor.stack(1, List.of(angles.cos(), angles.sin())).array());
    assertThat(twisted.certified()).isFalse();
    assertThat(twisted.lowerBound()).isNotPositive();
  }

  @Test
  void theBoundHoldsWhereTheValueIsExactlyZero() {
    BlockQuadratic problem =
        BlockQuadratic.overBlocks(Graphs.of(Tensor.of(vector(1, 1, 1, 0)).reshape(2, 2)), 1, 1);
    assertThat(problem.certify(vector(0, 1).reshape(2, 1)).lowerBound()).isBetween(-1.001, -1.0);
  }
}
