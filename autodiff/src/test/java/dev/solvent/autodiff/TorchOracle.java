package dev.solvent.autodiff;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import java.util.function.UnaryOperator;

/** Derivatives by PyTorch's own autograd, of a TorchScript expression in a and b. */
final class TorchOracle {
  private static final Kernel GRADIENT =
      Kernel.of(
          "y: Tensor, x: Tensor",
          """
      found = (torch.grad([torch.add(y, torch.mul(torch.sum(x), 0))], [x], None, True, True))[0]
      unchecked_cast(Tensor, found)
      """);

  final NDArray value;
  final NDList gradient = new NDList();
  final NDList hvp = new NDList();

  /** Differentiates the scalar that {@code reduce} makes of the expression's value. */
  TorchOracle(String script, NDList point, NDList direction, UnaryOperator<Tensor> reduce) {
    NDManager manager = point.head().getManager();
    NDList leaves = new NDList(point.stream().map(x -> NativeArrays.copy(x, manager)).toList());
    leaves.forEach(leaf -> leaf.setRequiresGradient(true));
    try (TorchAutograd recording = TorchAutograd.secondOrder()) {
      value =
          Kernel.of("a: Tensor, b: Tensor", script)
              .array(manager, leaves.head(), leaves.get(leaves.size() - 1));
      NDArray scalar = reduce.apply(Tensor.of(value)).array();
      NDArray slope = manager.zeros(new Shape(), DataType.FLOAT64);
      for (int i = 0; i < leaves.size(); i++) {
        gradient.add(GRADIENT.array(manager, scalar, leaves.get(i)));
        slope = slope.add(gradient.get(i).mul(direction.get(i)).sum());
      }
      for (NDArray leaf : leaves) {
        hvp.add(GRADIENT.array(manager, slope, leaf));
      }
    }
  }
}
