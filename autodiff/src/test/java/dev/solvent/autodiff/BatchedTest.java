package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.solvent.testing.WithManager;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class BatchedTest extends WithManager {
  private final AtomicInteger calls = new AtomicInteger();

  @Test
  void theFunctionRunsOnceAndSharedVariablesGetTheSumOfTheSlopes() {
    Tensor all = Tensor.of(random(manager, 1, 50, 3, 2));
    Tensor weights = Tensor.of(random(manager, 2, 4, 3));
    Tensor slope =
        Autodiff.gradient(
            w -> Batched.map(counted(x -> w.matMul(x).get(1, 0).add(x.dot(x))), all).sum(),
            weights);
    assertThat(calls).hasValue(1);
    Tensor expected = all.sum(0).transpose().slice(0, 0, 1).pad(0, 1, 2);
    assertClose(slope.array(), expected.array(), 1e-13);
  }

  @Test
  void aFunctionThatBranchesOnItsNumbersIsCalledInTurn() {
    Tensor result =
        Batched.map(x -> x.toDouble() > 0 ? x.sqrt() : x.neg(), Tensor.of(vector(4, -3)));
    assertThat(result.toDoubles()).containsExactly(2, 3);
  }

  @Test
  void derivativesAndBatchesNestInside() {
    Tensor all = Tensor.of(random(manager, 1, 3, 3));
    assertClose(
        Batched.map(x -> Autodiff.gradient(y -> y.dot(x), x.onesLike()), all).array(),
        all.array(),
        0);
    assertClose(
        Batched.map(x -> Batched.map(y -> x.dot(y), all), all).array(),
        all.matMul(all.transpose()).array(),
        1e-15);
    assertClose(
        Batched.map(x -> Batched.map(Tensor::exp, x), all).array(), all.exp().array(), 1e-15);
  }

  @Test
  void firstAxesThatDifferAreNamed() {
    List<Tensor> x = Tensor.listOf(vector(1, 2), vector(1, 2, 3));
    assertThatThrownBy(() -> Batched.mapJointly(parts -> parts, x))
        .hasMessageContainingAll("(2)", "(3)", "first axes");
  }

  private UnaryOperator<Tensor> counted(UnaryOperator<Tensor> f) {
    return x -> {
      calls.incrementAndGet();
      return f.apply(x);
    };
  }
}
