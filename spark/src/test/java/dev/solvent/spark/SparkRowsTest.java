package dev.solvent.spark;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import dev.solvent.testing.Memory;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SparkRowsTest extends WithSpark {
  private static final int WIDTH = 300;
  private static final Solver SEQUENTIAL = Solvers.sequentialQuadratic();
  private static final SparkRows.Term CURVED = (x, rows) -> rows.matMul(x).tanh().pow(3).sum();

  private static List<double[]> rows(int count, int width) {
    SplittableRandom random = new SplittableRandom(count);
    return Stream.generate(() -> random.doubles(width, -0.3, 0.3).toArray()).limit(count).toList();
  }

  private Tensor matrix(List<double[]> rows) {
    return Tensor.of(manager.create(rows.toArray(double[][]::new)));
  }

  private void assertSameDerivatives(Objective distributed, Objective local) {
    NDArray x = random(manager, 1, WIDTH, 3);
    NDArray v = random(manager, 2, WIDTH, 3);
    assertThat(Autodiff.value(distributed, x)).isCloseTo(Autodiff.value(local, x), within(1e-10));
    assertThat(Autodiff.valueAndGradient(distributed, x).value())
        .isCloseTo(Autodiff.value(local, x), within(1e-10));
    assertClose(Autodiff.gradient(distributed, x), Autodiff.gradient(local, x), 1e-12);
    assertClose(Autodiff.hvp(distributed, x, v), Autodiff.hvp(local, x, v), 1e-12);
  }

  /** A block has 436 of these rows, and from 6 partitions on the sum is a tree. */
  @ParameterizedTest
  @ValueSource(
      strings = {"1", "0 1000 0 1 436 0", "3 0 5 1 0 0 9 2 7 0 0 4 437 1 0 2", "0 0 0 0 0 0 2"})
  void derivativesEqualThoseOnOneMachine(String partitions) {
    int[] sizes = Arrays.stream(partitions.split(" ")).mapToInt(Integer::parseInt).toArray();
    List<double[]> rows = rows(Arrays.stream(sizes).sum(), WIDTH);
    Tensor all = matrix(rows);
    try (SparkRows table = SparkRows.of(partitioned(rows, sizes))) {
      assertThat(List.of(table.count(), table.width())).containsExactly((long) rows.size(), WIDTH);
      Objective sum = table.sum(CURVED);
      assertSameDerivatives(
          x -> sum.apply(x.sin()).mul(x.mean()), x -> CURVED.apply(x.sin(), all).mul(x.mean()));
    }
  }

  @Test
  void tasksThatFailOnceChangeNothing() {
    List<double[]> rows = rows(900, WIDTH);
    Tensor all = matrix(rows);
    try (SparkRows table =
        SparkRows.of(
            partitioned(rows, 500, 0, 400)
                .map(
                    row -> {
                      failOnce();
                      return row;
                    }))) {
      takeFailures();
      assertSameDerivatives(
          table.sum(
              (x, block) -> {
                Tensor value = CURVED.apply(x, block);
                failOnce();
                return value;
              }),
          x -> CURVED.apply(x, all));
      assertThat(takeFailures()).isGreaterThanOrEqualTo(8);
    }
  }

  static Stream<Solver> solvers() {
    return Stream.of(
        Solvers.lbfgs(),
        Solvers.bfgs(),
        Solvers.conjugateGradient(),
        Solvers.barzilaiBorwein(),
        Solvers.newtonCg(),
        Solvers.trustRegion(),
        Solvers.trustRegion(Solvers.Subproblem.LANCZOS),
        Solvers.trustRegion(Solvers.Subproblem.EXACT),
        Solvers.cubicRegularization(),
        Solvers.lbfgs().withoutPullBack(),
        SEQUENTIAL);
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void everySolverFindsTheLeadingComponentAndLeavesNothingBehind(Solver solver) {
    List<double[]> rows = rows(40, 3);
    rows.forEach(row -> row[0] *= 3);
    Tensor all = matrix(rows);
    double largest = LinearAlgebra.eigh(all.transpose().matMul(all)).values().get(-1).toDouble();

    int before = Memory.liveArrays(manager);
    try (SparkRows table = SparkRows.of(partitioned(rows, 15, 25))) {
      Problem problem =
          Problem.minimize(
              table.sum((x, block) -> block.matMul(x).square().sum().neg()), Manifolds.sphere(3));
      Result result =
          (solver == SEQUENTIAL ? problem.nonNegative(x -> x.get(0)) : problem)
              .solve(manager, solver.withTolerance(1e-6));
      assertThat(result.status()).isEqualTo(Status.CONVERGED);
      assertThat(result.value()).isCloseTo(-largest, within(1e-6));
      assertThat(Memory.liveArrays(manager)).isEqualTo(before + 2 + result.multipliers().size());
    }
    assertThat(CONTEXT.getPersistentRDDs()).isEmpty();
  }

  @Test
  void partsAndFloat32AreKept() {
    List<double[]> rows = rows(30, 4);
    Tensor all = matrix(rows).toType(DataType.FLOAT32);
    SparkRows.JointTerm term =
        (parts, block) -> block.matMul(parts.get(0)).add(parts.get(1)).sin().sum();
    List<Tensor> point =
        Stream.of(random(manager, 1, 4, 2), random(manager, 2))
            .map(part -> Tensor.of(part).toType(DataType.FLOAT32))
            .toList();
    try (SparkRows table = SparkRows.of(partitioned(rows, 10, 20))) {
      List<Tensor> actual = Autodiff.hvp(table.sumJointly(term), point, point);
      List<Tensor> expected = Autodiff.hvp(parts -> term.apply(parts, all), point, point);
      for (int i = 0; i < 2; i++) {
        assertThat(actual.get(i).dataType()).isEqualTo(DataType.FLOAT32);
        assertClose(actual.get(i).array(), expected.get(i).array(), 1e-5);
      }
    }
  }

  @Test
  void columnsOfEveryKindAreJoinedInOrder() {
    Dataset<?> frame =
        SPARK.createDataFrame(
            List.of(
                RowFactory.create(
                    1,
                    new float[] {2, 3},
                    true,
                    Vectors.sparse(2, new int[] {1}, new double[] {6}),
                    new java.math.BigDecimal("7.5")),
                RowFactory.create(
                    10,
                    new float[] {20, 30},
                    false,
                    Vectors.dense(50, 60),
                    new java.math.BigDecimal("70"))),
            new StructType()
                .add("a", "int")
                .add("b", "array<float>")
                .add("c", "boolean")
                .add("d", SQLDataTypes.VectorType())
                .add("e", "decimal(5,1)"));
    try (SparkRows table = SparkRows.of(frame)) {
      assertThat(
              Autodiff.gradient(table.sum((x, rows) -> rows.matMul(x).sum()), vector(new double[7]))
                  .toDoubleArray())
          .containsExactly(11, 22, 33, 1, 50, 66, 77.5);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "id, if(id = 3, null, 1.0) as age | Row 2 of partition 1 has a null in column 'age'",
        "if(id = 0, null, array(1.0)) as a | Row 1 of partition 0 has a null in column 'a'",
        "array(1, if(id = 0, null, 2)) as a | Row 1 of partition 0 has a null in column 'a'",
        "array(1, if(id = 1, null, 2)) as a | Row 2 of partition 0 has a null in column 'a'",
        "sequence(0, id div 3) as a, sequence(id div 3, 1) as b | has 2 numbers in column 'a', but the first row has 1",
        "sqrt(2 - id) as root | has NaN in column 'root'",
        "id, 'x' as name | Column 'name' holds string",
        "explode(slice(array(1), 1, 0)) | There are no rows"
      })
  void aFaultyTableIsRefusedWithThePlace(String columns, String message) {
    assertThatThrownBy(
            () -> SparkRows.of(SPARK.sql("select " + columns + " from range(0, 4, 1, 2)")))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
    assertThat(CONTEXT.getPersistentRDDs()).isEmpty();
  }

  @Test
  void faultyRowsAndFunctionsAreRefusedWithTheCause() {
    double[] pair = {1, 2};
    assertThatThrownBy(() -> SparkRows.of(partitioned(Arrays.asList(pair, pair, null), 1, 2)))
        .hasMessage("Row 2 of partition 1 is null");
    assertThatThrownBy(() -> SparkRows.of(partitioned(List.of(pair, new double[3]), 2)))
        .hasMessage("Row 2 of partition 0 has 3 numbers, but the first row has 2");
    try (SparkRows table = SparkRows.of(partitioned(List.of(pair), 1))) {
      Tensor captured = Tensor.of(vector(1, 2));
      assertThatThrownBy(() -> table.sum((x, rows) -> x.dot(captured)))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContainingAll("cannot be sent", Tensor.class.getName());
      assertThatThrownBy(
              () -> Autodiff.value(table.sum((x, rows) -> rows.matMul(x)), vector(1, 2, 3)))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("(1, 2) and (3)");
      Objective cubic = table.sum((x, rows) -> rows.matMul(x).pow(3).sum());
      assertThatThrownBy(
              () -> Autodiff.gradient(x -> Autodiff.hvp(cubic, x, captured).sum(), vector(1, 2)))
          .hasMessageContaining("no third derivative");
    }
  }

  @Test
  void anInterruptedSolveEndsWithItsStatus() {
    try (SparkRows table = SparkRows.of(partitioned(rows(9, 4), 4, 5))) {
      Thread.currentThread().interrupt();
      Result result = Problem.minimize(table.sum(CURVED), Manifolds.sphere(4)).solve(manager);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(result.status()).isEqualTo(Status.INTERRUPTED);
    }
  }

  @Test
  void aTermThatIsNoSumIsRefused() {
    NDArray x = manager.create(new double[] {2});
    try (SparkRows table = SparkRows.of(SPARK.range(0, 40, 1, 3))) {
      assertThatThrownBy(() -> Autodiff.value(table.sum((p, rows) -> rows.mul(p).mean()), x))
          .hasMessageContaining("not a sum over the rows");
      assertThatThrownBy(
              () -> Autodiff.gradient(table.sum((p, rows) -> rows.mul(p).sum().add(p.dot(p))), x))
          .hasMessageContaining("not a sum over the rows");
    }
  }
}
