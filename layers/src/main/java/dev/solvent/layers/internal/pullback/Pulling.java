package dev.solvent.layers.internal.pullback;

import ai.djl.ndarray.NDArray;
import ai.djl.nn.Block;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Networks;
import dev.solvent.layers.internal.weights.WeightGeometry;
import java.util.function.Supplier;

/** What pull-back does to a stored array and its gradient. */
public final class Pulling {
  private static final Kernel SQUARED_NORM =
      Kernel.of(
          "x: Tensor",
          """
          flat = torch.reshape(torch.detach(x), [-1])
          float(torch.dot(flat, flat))
          """);

  private Pulling() {}

  /** Puts on its manifold each weight that is trained by pull-back, as after an average. */
  public static void finishAll(Block network) {
    for (ConstrainedWeight weight : Networks.byParameter(network).values()) {
      if (weight.way.isPullBack() && weight.parameter.requiresGradient()) {
        finish(weight, weight.parameter.getArray());
      }
    }
  }

  static double size(NDArray stored) {
    return SQUARED_NORM.number(stored);
  }

  /** The gradient's part along the manifold, in the gradient's manager. */
  public static NDArray tangent(ConstrainedWeight weight, NDArray stored, NDArray gradient) {
    WeightGeometry geometry = weight.geometry();
    try (Workspace scratch = Workspace.temporary(gradient.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor point = geometry.point(Tensor.of(stored).stopGradient());
      Tensor whole = Tensor.of(gradient).toType(point.dataType()).reshape(point.shape());
      Tensor along;
      try {
        along = geometry.manifold.tangentProjection(point).apply(whole);
      } catch (ArithmeticException noTangentSpace) {
        // The weight has diverged or collapsed, which the pull-back after the step deals with.
        along = whole;
      }
      // The alias is this call's to give away, whatever the projection returned.
      return scratch.export(along.reshape(stored.getShape()).stopGradient()).array();
    }
  }

  /** Applies A given ‖W‖², or finishes where it does not contract. Returns the relative move. */
  static double pullBack(ConstrainedWeight weight, NDArray stored, double size) {
    WeightGeometry geometry = weight.geometry();
    try (Workspace scratch = Workspace.temporary(stored.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor point = geometry.point(Tensor.of(stored).stopGradient());
      Tensor c = geometry.manifold.constraint(point);
      Supplier<Tensor> dissolved = () -> geometry.manifold.dissolve(point, c);
      Tensor next =
          Double.isFinite(size) && geometry.basin.contains(point, c, dissolved)
              ? dissolved.get()
              : weight.broughtBack(point);
      if (next == null) {
        return Double.POSITIVE_INFINITY;
      }
      double move = Math.sqrt(size(next.sub(point).array()) / size(next.array()));
      NativeArrays.assign(stored, geometry.stored(next).array());
      return move;
    }
  }

  /** Puts the stored array on the manifold, to rounding. */
  public static void finish(ConstrainedWeight weight, NDArray stored) {
    WeightGeometry geometry = weight.geometry();
    try (Workspace scratch = Workspace.temporary(stored.getManager());
        TorchAutograd paused = TorchAutograd.paused()) {
      Tensor point = geometry.point(Tensor.of(stored).stopGradient());
      Tensor finished;
      try {
        // A manifold with no constraint, such as a lift, would pass on what is not finite.
        finished =
            Double.isFinite(size(stored))
                ? geometry.manifold.finish(point)
                : weight.broughtBack(point);
      } catch (ArithmeticException tooFar) {
        finished = weight.broughtBack(point);
      }
      if (finished != null) {
        NativeArrays.assign(stored, geometry.stored(finished).array());
      }
    }
  }
}
