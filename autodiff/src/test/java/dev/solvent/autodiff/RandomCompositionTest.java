package dev.solvent.autodiff;

import static dev.solvent.testing.TestArrays.assertClose;
import static dev.solvent.testing.TestArrays.random;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Random graphs, with values used many times over, on the tape and in PyTorch's autograd. */
class RandomCompositionTest {
  private record Step(BinaryOperator<Tensor> op, String script) {}

  private static final List<Step> STEPS =
      List.of(
          new Step(Tensor::add, "torch.add(P, Q)"),
          new Step(Tensor::sub, "torch.sub(P, Q)"),
          new Step(Tensor::mul, "torch.mul(P, Q)"),
          new Step(
              (p, q) -> p.div(q.square().add(1)), "torch.div(P, torch.add(torch.square(Q), 1))"),
          new Step((p, q) -> p.matMul(q).tanh(), "torch.tanh(torch.matmul(P, Q))"),
          new Step(
              (p, q) -> p.transpose().matMul(q).sin(), "torch.sin(torch.matmul(torch.t(P), Q))"),
          new Step((p, q) -> p.transpose(), "torch.t(P)"),
          new Step((p, q) -> p.mul(q.mean(0)), "torch.mul(P, torch.mean(Q, [0]))"),
          new Step(
              (p, q) -> p.sub(q.logSumExp(new int[] {1}, true)),
              "torch.sub(P, torch.logsumexp(Q, [1], True))"),
          new Step(
              (p, q) -> p.softmax(1).mul(q.dot(p).cos()),
              "torch.mul(torch.softmax(P, 1), torch.cos(torch.sum(torch.mul(P, Q))))"),
          new Step(
              (p, q) -> p.div(q.exp().norm()),
              "torch.div(P, torch.linalg_vector_norm(torch.exp(Q)))"),
          new Step((p, q) -> p.cumSum(0).sigmoid(), "torch.sigmoid(torch.cumsum(P, 0))"),
          new Step(
              (p, q) -> p.maximum(q.mul(0.7).add(0.1)),
              "torch.maximum(P, torch.add(torch.mul(Q, 0.7), 0.1))"),
          new Step(
              (p, q) -> p.get(1).outer(q.diagonal()),
              "torch.outer(torch.select(P, 0, 1), torch.diagonal(Q))"),
          new Step(
              (p, q) -> Tensor.concat(0, List.of(p, q)).slice(0, 2, 5),
              "torch.slice(torch.cat([P, Q], 0), 0, 2, 5)"),
          new Step((p, q) -> p.mul(q.stopGradient()), "torch.mul(P, torch.detach(Q))"),
          new Step(
              (p, q) -> LinearAlgebra.solve(p.matMul(p.transpose()).add(p.eye(3)), q),
              "torch.linalg_solve(torch.add(torch.matmul(P, torch.t(P)), torch.eye(3)), Q)"));

  @Property(tries = 200, seed = "1")
  void theTapeAgreesWithPyTorch(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 14) int length) {
    SplittableRandom choices = new SplittableRandom(seed);
    int[][] program = new int[length][];
    StringBuilder script = new StringBuilder("v0 = a\nv1 = b\ntotal = torch.mul(a, b)\n");
    for (int i = 0; i < length; i++) {
      program[i] =
          new int[] {choices.nextInt(STEPS.size()), i + choices.nextInt(2), choices.nextInt(i + 2)};
      String expression =
          STEPS
              .get(program[i][0])
              .script()
              .replace("P", "v" + program[i][1])
              .replace("Q", "v" + program[i][2]);
      script.append(
          "v%d = %s\ntotal = torch.add(total, v%d)\n".formatted(i + 2, expression, i + 2));
    }
    UnaryOperator<Tensor> reduce = total -> total.sin().sum();
    Function<List<Tensor>, Tensor> f =
        x -> {
          List<Tensor> values = new ArrayList<>(x);
          Tensor total = x.get(0).mul(x.get(1));
          for (int[] step : program) {
            values.add(STEPS.get(step[0]).op().apply(values.get(step[1]), values.get(step[2])));
            total = total.add(values.get(values.size() - 1));
          }
          return reduce.apply(total);
        };

    try (NDManager manager = NDManager.newBaseManager()) {
      NDArray[] point = {random(manager, seed, 3, 3), random(manager, seed + 1, 3, 3)};
      NDArray[] direction = {random(manager, seed + 2, 3, 3), random(manager, seed + 3, 3, 3)};
      TorchOracle oracle =
          new TorchOracle(script + "total", new NDList(point), new NDList(direction), reduce);
      List<Tensor> gradient = Autodiff.gradient(f, Tensor.listOf(point));
      List<Tensor> hvp = Autodiff.hvp(f, Tensor.listOf(point), Tensor.listOf(direction));
      for (int i = 0; i < 2; i++) {
        assertClose(gradient.get(i).array(), oracle.gradient.get(i), 1e-10);
        assertClose(hvp.get(i).array(), oracle.hvp.get(i), 1e-10);
      }
    }
  }
}
