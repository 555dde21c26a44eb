package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Shortcuts;

/** Tensors that depend on no variable. Each takes its type and device from another tensor. */
final class Constants {
  static final Primitive STOP_GRADIENT =
      Primitive.constant(
          "stopGradient", Primitive.calling(Kernel.of("x: Tensor", "torch.detach(x)")));

  private static final Kernel FULL =
      Kernel.of(
          "x: Tensor, shape: List[int], c: float", "torch.new_full(x, shape, c)", Shortcuts.full());
  private static final Kernel EYE =
      Kernel.of(
          "x: Tensor, n: int", "torch.eye(n, dtype=ops.prim.dtype(x), device=ops.prim.device(x))");

  private Constants() {}

  static Tensor full(Tensor like, long[] shape, double value) {
    return Primitive.constant("constant", Primitive.calling(FULL, shape, value))
        .apply(like.whole());
  }

  static Tensor eye(Tensor like, long order) {
    return Primitive.constant("eye", Primitive.calling(EYE, order)).apply(like.whole());
  }

  static Tensor of(Tensor like, double[] values, Shape shape) {
    return Primitive.constant(
            "constant",
            (manager, inputs) ->
                new NDArray[] {
                  NativeArrays.of(manager, like.dataType(), shape, values)
                      .toDevice(inputs[0].getDevice(), false)
                })
        .apply(like.whole());
  }
}
