package dev.solvent.optimizers;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import dev.solvent.autodiff.internal.Kernel;
import java.util.List;

/**
 * Steps along Nesterov's momentum with all its singular values made about 1, by five rounds of X ←
 * aX + (bG + cG²) X for G = XXᵀ. A weight is a matrix with a row for each index of its first axis.
 */
record MuonRule(double momentum) implements UpdateRule {
  // The rounds work on the small side alone, and only the product of their factors touches X.
  private static final Kernel STEP =
      Kernel.of(
          "w: Tensor, g: Tensor, m: Tensor, momentum: float, size: float, kept: float",
          """
          ahead = torch.lerp(g, torch.lerp_(m, g, torch.sub(1.0, momentum)), momentum)
          matrix = torch.reshape(ahead, [torch.size(w, 0), -1])
          tall = torch.gt(torch.size(matrix, 0), torch.size(matrix, 1))
          x = torch.t(matrix) if tall else matrix
          x = torch.div(x, torch.clamp_min(torch.linalg_vector_norm(x), 1e-7))
          gram = torch.mm(x, torch.t(x))
          total = gram
          for turn in range(5):
            factor = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
            _0 = torch.add_(torch.diagonal(factor), 3.4445)
            total = factor if torch.eq(turn, 0) else torch.mm(factor, total)
            if torch.lt(turn, 4):
              gram = torch.mm(torch.mm(factor, gram), factor)
          x = torch.mm(total, x)
          torch.sub_(torch.mul_(w, kept), torch.reshape_as(torch.t(x) if tall else x, w), alpha=size)
          """);

  @Override
  public String name() {
    return "muon";
  }

  @Override
  public List<String> slots() {
    return List.of("momentum");
  }

  @Override
  public void apply(
      NDArray weight, NDArray gradient, NDList slots, long count, double rate, double decay) {
    double rows = (double) weight.size(0);
    double tallness = Math.max(1, rows * rows / (double) weight.size());
    STEP.run(
        weight, gradient, slots.head(), momentum, rate * Math.sqrt(tallness), 1 - rate * decay);
  }
}
