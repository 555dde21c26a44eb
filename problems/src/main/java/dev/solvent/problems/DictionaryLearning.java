package dev.solvent.problems;

import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Memory;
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
    Memory.require(
        (Memory.COPIES_OF_A_POINT * (double) samples.size(1) + 10.0 * (double) samples.size(0))
            * atoms,
        "Lower the rank, or take fewer samples.");
    return Problem.minimize(
        x -> samples.matMul(x).pow(4).sum().neg(),
        Manifolds.stiefel(Inputs.size(samples, 1), atoms));
  }
}
