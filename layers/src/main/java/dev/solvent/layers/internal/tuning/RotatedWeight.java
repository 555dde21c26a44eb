package dev.solvent.layers.internal.tuning;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Parameter;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import ai.djl.training.optimizer.Optimizer;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.pullback.Pulling;
import dev.solvent.layers.internal.weights.ConstrainedWeight;
import dev.solvent.layers.internal.weights.Parameters;
import dev.solvent.layers.internal.weights.WeightSpec;
import dev.solvent.manifolds.Manifolds;

/**
 * A pretrained weight W₀, seen as a matrix with a row for each unit, whose parameter holds W₀R for
 * a block-diagonal rotation R.
 */
public final class RotatedWeight {
  private static final Kernel AS_BLOCKS =
      Kernel.of(
          "w: Tensor, size: int",
          "torch.clone(torch.transpose(torch.reshape(torch.detach(w), [torch.size(w, 0), -1, size]), 0, 1), memory_format=0)");

  // The gradient by R is the diagonal blocks of W₀ᵀ∇W.
  private static final Kernel GRADIENT =
      Kernel.of(
          "base: Tensor, g: Tensor",
          """
          blocks = torch.transpose(torch.reshape(g, [torch.size(base, 1), -1, torch.size(base, 2)]), 0, 1)
          torch.flatten(torch.bmm(torch.transpose(base, 1, 2), torch.type_as(blocks, base)), 0, 1)
          """);

  // W₀R, in the shape of the weight.
  private static final String PRODUCT =
      """
      blocks = torch.bmm(base, torch.reshape(r, [-1, torch.size(r, 1), torch.size(r, 1)]))
      product = torch.reshape_as(torch.transpose(blocks, 0, 1), w)
      """;
  private static final Kernel WRITE =
      Kernel.of(
          "w: Tensor, base: Tensor, r: Tensor", PRODUCT + "torch.copy_(torch.detach(w), product)");
  private static final Kernel MISMATCH =
      Kernel.of(
          "w: Tensor, base: Tensor, r: Tensor",
          PRODUCT
              + "float(torch.div(torch.dist(torch.detach(w), product), torch.linalg_vector_norm(base)))");

  public final String name;
  public final Parameter parameter;

  /** The blocks of R, one below the other. */
  final ConstrainedWeight rotation;

  private final NDArray base;
  private long writtenVersion = -1;

  /** Takes the parameter's present value as W₀. The block size must divide its columns. */
  public RotatedWeight(String name, Parameter parameter, int blockSize) {
    this.name = name;
    this.parameter = parameter;
    NDArray weight = parameter.getArray();
    NDManager manager = weight.getManager();
    base = AS_BLOCKS.array(manager, weight, blockSize);
    int blocks = (int) base.size(0);
    Parameter stack = Parameters.weight("rotation");
    stack.setArray(
        manager.zeros(
            new Shape((long) blocks * blockSize, blockSize),
            weight.getDataType(),
            weight.getDevice()));
    rotation =
        new ConstrainedWeight(
            "The rotation of",
            name,
            stack,
            new WeightSpec((rows, columns) -> Manifolds.rotations(rows), 0, 1, blocks, false, true),
            false);
    rotation.placeAtStart();
  }

  /** Returns how many columns a weight has. */
  public static long columnsOf(Parameter parameter) {
    return parameter.getArray().size() / parameter.getArray().size(0);
  }

  /** Steps R by the gradient of the weight, along its manifold, and writes the new weight. */
  void step(Optimizer optimizer, NDArray weight, NDArray gradient) {
    NDArray stack = rotation.parameter.getArray();
    if (!weight.getDevice().equals(stack.getDevice())) {
      throw new IllegalStateException(
          "Orthogonal tuning needs the one device that the weights were on: "
              + name
              + " is on "
              + stack.getDevice()
              + ", and is trained on "
              + weight.getDevice());
    }
    if (TorchAutograd.version(weight) != writtenVersion) {
      requireUntouched();
    }
    try (NDArray whole = GRADIENT.array(gradient.getManager(), base, gradient);
        NDArray tangent = Pulling.tangent(rotation, stack, whole)) {
      optimizer.update(rotation.parameter.getId(), stack, tangent);
    }
    Pulling.finish(rotation, stack);
    write();
    JniUtils.zeroGrad((PtNDArray) weight);
  }

  /** Makes the parameter W₀R. */
  void write() {
    WRITE.run(parameter.getArray(), base, rotation.parameter.getArray());
    writtenVersion = TorchAutograd.version(parameter.getArray());
  }

  /** Refuses to go on with a rotation that no longer gives the parameter's value. */
  void requireUntouched() {
    double mismatch = MISMATCH.number(parameter.getArray(), base, rotation.parameter.getArray());
    if (mismatch > 100 * NativeArrays.epsilon(base.getDataType())) {
      throw new IllegalStateException(
          name
              + " has been changed without its rotation. Train with tuning.optimizer(..), and restore a checkpoint together with that optimizer, which holds the rotations.");
    }
  }
}
