package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.training.GradientCollector;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.NativeArrays;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class OpTableTest {
  private static final Set<String> NOT_OPS =
      Set.of(
          "of",
          "listOf",
          "isConstant",
          "isSymmetric",
          "entries",
          "array",
          "shape",
          "dataType",
          "rank",
          "size",
          "toDouble",
          "toDoubles",
          "toString",
          "equals",
          "hashCode");

  @Test
  void everyOpHasARow() {
    Set<String> covered =
        OpTable.rows().stream().flatMap(row -> row.names().stream()).collect(Collectors.toSet());
    Set<String> offered =
        Stream.of(
                Tensor.class,
                LinearAlgebra.class,
                ImageOps.class,
                SparseMatrix.class,
                ComplexTensor.class)
            .flatMap(type -> Arrays.stream(type.getDeclaredMethods()))
            .filter(
                method ->
                    Modifier.isPublic(method.getModifiers()) && !NOT_OPS.contains(method.getName()))
            .map(method -> method.getDeclaringClass().getSimpleName() + "." + method.getName())
            .collect(Collectors.toSet());
    assertThat(covered).containsExactlyInAnyOrderElementsOf(offered);
  }

  @TestFactory
  Stream<DynamicTest> valuesAndDerivativesMatchPyTorch() {
    return eachSample(
        (row, point, direction) -> {
          TorchOracle oracle = new TorchOracle(row.script(), point, direction, OpTableTest::weigh);
          assertClose(row.op().apply(tensors(point)).array(), oracle.value, 1e-13);
          assertAllClose(Autodiff.gradient(scalar(row), tensors(point)), oracle.gradient, 1e-11);
          assertAllClose(
              Autodiff.hvp(scalar(row), tensors(point), tensors(direction)), oracle.hvp, 1e-10);
        });
  }

  @TestFactory
  Stream<DynamicTest> derivativesMatchFiniteDifferencesToThirdOrder() {
    return eachSample(
        (row, point, direction) -> {
          List<Tensor> x = tensors(point);
          List<Tensor> v = tensors(direction);
          Function<List<Tensor>, Tensor> f = scalar(row);
          for (int order = 1; order <= 3; order++) {
            Function<List<Tensor>, Tensor> lower = f;
            f = at -> Autodiff.jvp(lower, at, v);
            double step = 1e-6;
            double difference =
                (Autodiff.value(lower, moved(x, v, step))
                        - Autodiff.value(lower, moved(x, v, -step)))
                    / (2 * step);
            assertClose(f.apply(x).toDoubles(), new double[] {difference}, 1e-6);
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> float32StaysFloat32AndAgrees() {
    return eachSample(
        (row, point, direction) -> {
          List<Tensor> x = singles(point);
          List<Tensor> results = new ArrayList<>(List.of(row.op().apply(x)));
          results.addAll(Autodiff.gradient(scalar(row), x));
          results.addAll(Autodiff.hvp(scalar(row), x, singles(direction)));
          assertThat(results).allMatch(result -> result.dataType() == DataType.FLOAT32);

          TorchOracle oracle = new TorchOracle(row.script(), point, direction, OpTableTest::weigh);
          assertAllClose(
              results, new NDList(oracle.value).addAll(oracle.gradient).addAll(oracle.hvp), 5e-4);
        });
  }

  @TestFactory
  Stream<DynamicTest> withNoTapePyTorchRecordsTheOp() {
    return eachSample(
        (row, point, direction) -> {
          List<Tensor> expected = Autodiff.gradient(scalar(row), tensors(point));
          point.forEach(x -> x.setRequiresGradient(true));
          try (GradientCollector collector = Engine.getInstance().newGradientCollector()) {
            Tensor total = scalar(row).apply(tensors(point));
            for (Tensor x : tensors(point)) {
              total = total.add(x.sum().mul(0));
            }
            collector.backward(total.array());
          }
          assertAllClose(
              expected, new NDList(point.stream().map(NDArray::getGradient).toList()), 1e-11);
        });
  }

  @TestFactory
  Stream<DynamicTest> aBatchAtOnceEqualsItsMembersInTurn() {
    return eachSample(
        (row, point, direction) -> {
          List<Tensor> first = tensors(point);
          List<Tensor> second = moved(first, tensors(direction), 0.01);
          List<Tensor> both =
              IntStream.range(0, first.size())
                  .mapToObj(i -> Tensor.stack(0, List.of(first.get(i), second.get(i))))
                  .toList();
          Function<List<Tensor>, Tensor> atOnce =
              all -> Batched.mapJointly(one -> List.of(row.op().apply(one)), all).get(0);
          Function<List<Tensor>, Tensor> inTurn =
              all ->
                  Tensor.stack(
                      0,
                      IntStream.range(0, 2)
                          .mapToObj(k -> row.op().apply(all.stream().map(x -> x.get(k)).toList()))
                          .toList());
          assertClose(atOnce.apply(both).array(), inTurn.apply(both).array(), 1e-13);
          assertClose(
              Flattening.join(Autodiff.gradient(atOnce.andThen(OpTableTest::weigh), both)).array(),
              Flattening.join(Autodiff.gradient(inTurn.andThen(OpTableTest::weigh), both)).array(),
              1e-11);
        });
  }

  @TestFactory
  Stream<DynamicTest> elementwiseValuesMatchPlainJava() {
    return eachSample(
        row -> row.closedForm() != null,
        (row, point, direction) -> {
          Tensor result = row.op().apply(tensors(point));
          double[] a = NativeArrays.toDoubles(point.head().broadcast(result.shape()));
          double[] b =
              NativeArrays.toDoubles(point.get(point.size() - 1).broadcast(result.shape()));
          assertClose(
              result.toDoubles(),
              IntStream.range(0, a.length)
                  .mapToDouble(i -> row.closedForm().applyAsDouble(a[i], b[i]))
                  .toArray(),
              1e-14);
        });
  }

  @TestFactory
  Stream<DynamicTest> badShapesAreNamedWithTheOp() {
    return OpTable.rows().stream()
        .filter(row -> row.rejected() != null)
        .map(
            row ->
                dynamicTest(
                    row.names().toString(),
                    () -> {
                      try (NDManager manager = NDManager.newBaseManager()) {
                        NDList point = row.inputs(manager, row.rejected(), 1);
                        Throwable failure =
                            catchThrowable(() -> Autodiff.gradient(scalar(row), tensors(point)));
                        assertThat(failure).isInstanceOf(IllegalArgumentException.class);
                        assertThat(failure.getMessage())
                            .containsAnyOf(
                                row.names().stream()
                                    .map(name -> name.replaceAll(".*\\.", "") + " of shape")
                                    .toArray(String[]::new))
                            .doesNotContain("TorchScript");
                        point.forEach(
                            x ->
                                assertThat(failure.getMessage()).contains(x.getShape().toString()));
                      }
                    }));
  }

  private interface Check {
    void run(OpRow row, NDList point, NDList direction);
  }

  private static Stream<DynamicTest> eachSample(Check check) {
    return eachSample(row -> true, check);
  }

  private static Stream<DynamicTest> eachSample(Predicate<OpRow> wanted, Check check) {
    return OpTable.rows().stream()
        .filter(wanted)
        .map(
            row ->
                dynamicTest(
                    row.names().toString(),
                    () -> {
                      for (String sample : row.samples()) {
                        try (NDManager manager = NDManager.newBaseManager()) {
                          assertThatCode(
                                  () ->
                                      check.run(
                                          row,
                                          row.inputs(manager, sample, 1),
                                          row.shiftedBy(0).inputs(manager, sample, 11)))
                              .as(row.names() + " on " + sample)
                              .doesNotThrowAnyException();
                        }
                      }
                    }));
  }

  /** Curved, and different for each element, so that no part of a rule goes untested. */
  private static Tensor weigh(Tensor y) {
    Tensor weights =
        y.constant(
            new SplittableRandom(5).doubles(y.size(), 0.5, 1.5).toArray(), y.shape().getShape());
    return y.mul(weights).sin().sum();
  }

  private static Function<List<Tensor>, Tensor> scalar(OpRow row) {
    return row.op().andThen(OpTableTest::weigh);
  }

  private static List<Tensor> tensors(NDList arrays) {
    return arrays.stream().map(Tensor::of).toList();
  }

  private static List<Tensor> singles(NDList arrays) {
    return tensors(arrays).stream().map(x -> x.toType(DataType.FLOAT32)).toList();
  }

  private static List<Tensor> moved(List<Tensor> x, List<Tensor> v, double step) {
    return IntStream.range(0, x.size()).mapToObj(i -> x.get(i).addScaled(v.get(i), step)).toList();
  }

  private static void assertAllClose(List<Tensor> actual, NDList expected, double tolerance) {
    assertThat(actual).hasSameSizeAs(expected);
    for (int i = 0; i < actual.size(); i++) {
      assertClose(actual.get(i).array(), expected.get(i), tolerance);
    }
  }
}
