package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;

/** The orthogonal dictionary in which samples, the rows of Y, are sparsest: minimise -‖YX‖₄⁴. */
public record DictionaryLearning(Tensor samples, int atoms) implements StandardProblem {
  /** Checks that there are no more atoms than features. */
  public DictionaryLearning {
    Inputs.matrix("Y", samples);
    Inputs.count("The rank", atoms, samples.size(1));
  }

  @Override
  public Problem problem() {
    return Problem.minimize(
        x -> samples.matMul(x).pow(4).sum().neg(),
        Manifolds.stiefel(Inputs.size(samples, 1), atoms));
  }
}
