package dev.solvent.manifolds.internal.geometry;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.TorchAutograd;
import java.util.function.UnaryOperator;

/**
 * Gives derivatives to the solution of an equation that was solved without them, because the way
 * there had none, as a factorisation has none where its values repeat.
 */
public final class Implicit {
  private Implicit() {}

  /** Returns whether the tape or PyTorch's autograd follows a tensor. */
  public static boolean isDifferentiated(Tensor x) {
    return !x.isConstant() || TorchAutograd.tracks(x.array());
  }

  /**
   * Returns the solution with exact first and second derivatives; each of Newton's steps from it
   * gains an order. The last term is zero, and makes a third derivative NaN rather than wrong.
   *
   * @param newtonStep the correction to an estimate, with the Jacobian held at the solution
   */
  static Tensor differentiable(Tensor solution, UnaryOperator<Tensor> newtonStep) {
    Tensor first = change(newtonStep.apply(solution));
    Tensor linear = solution.add(first);
    return linear.add(change(newtonStep.apply(linear))).add(first.pow(2.5));
  }

  /** Zero, with the derivatives of x. */
  static Tensor change(Tensor x) {
    return x.sub(x.stopGradient());
  }
}
