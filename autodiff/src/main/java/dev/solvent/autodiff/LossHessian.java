package dev.solvent.autodiff;

import ai.djl.Device;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.ParameterStore;
import ai.djl.training.loss.Loss;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.Flattening;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Lanczos;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.PinnedBuffers;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.autodiff.internal.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The Hessian of any DJL block's loss on one batch, by its trainable parameters.
 *
 * <p>It works on a copy of the parameters, so training may go on meanwhile, and it changes no
 * gradient or running statistic. Results join the manager of the batch. Close it, or that manager,
 * to free the recorded graph. One thread may use it at a time.
 */
public final class LossHessian implements AutoCloseable {
  private static final int MOST_PRODUCTS = 1000;

  // A parameter that the outputs ignore, or no output with a graph at all, gives zeros.
  private static final Kernel PULL_BACK =
      Kernel.of(
          "outputs: List[Tensor], seeds: List[Tensor], leaves: List[Tensor], record: bool",
          """
      total = torch.mul(torch.sum(torch.slice(torch.reshape(leaves[0], [-1]), 0, 0, 0)), 0)
      for i in range(torch.len(outputs)):
        total = torch.add(total, torch.sum(torch.mul(outputs[i], seeds[i])))
      found = torch.grad([total], leaves, None, True, record, True)
      result = annotate(List[Tensor], [])
      for i in range(torch.len(leaves)):
        part = found[i]
        if torch.__is__(part, None):
          _0 = torch.append(result, torch.zeros_like(leaves[i]))
        else:
          _1 = torch.append(result, unchecked_cast(Tensor, part))
      result
      """);

  private final NDManager owner;
  private final NDManager recorded;
  private final List<String> names = new ArrayList<>();
  private final NDList leaves = new NDList();
  private final double value;
  private final NDList gradient;

  private LossHessian(
      Block block, Loss loss, NDList data, NDList labels, boolean training, NDManager recorded) {
    owner = data.head().getManager();
    this.recorded = recorded;
    IdentityHashMap<Parameter, NDArray> copies = new IdentityHashMap<>();
    for (Pair<String, Parameter> named : block.getParameters()) {
      copies.computeIfAbsent(named.getValue(), parameter -> copy(named.getKey(), parameter));
    }
    if (leaves.isEmpty()) {
      throw new IllegalArgumentException("The block has no trainable parameters");
    }
    ParameterStore store =
        new ParameterStore(recorded, false) {
          @Override
          public @Nullable NDArray getValue(
              @Nullable Parameter parameter, Device device, boolean inTraining) {
            return copies.containsKey(parameter)
                ? copies.get(parameter)
                : super.getValue(parameter, device, inTraining);
          }
        };
    try (TorchAutograd recording = TorchAutograd.secondOrder()) {
      NDList inputs = copiesIn(recorded, data);
      NDList targets = copiesIn(recorded, labels);
      NDArray result =
          PinnedBuffers.run(
              recorded,
              () ->
                  loss.evaluate(
                      targets,
                      training
                          ? block.forward(store, inputs, targets, null)
                          : block.forward(store, inputs, false)));
      value = Trace.requireScalar(Tensor.of(result)).toDouble();
      gradient =
          new NDList(
              PULL_BACK.arrays(
                  recorded,
                  new NDList(result),
                  new NDList(Tensor.of(result).onesLike().array()),
                  leaves,
                  true));
    }
  }

  /** Records the loss as in inference: no dropout, and batch norm by its running statistics. */
  public static LossHessian of(Block block, Loss loss, NDList data, NDList labels) {
    return of(block, loss, data, labels, false);
  }

  /**
   * Records the loss, in training mode if asked: with one draw of dropout, and batch statistics.
   */
  public static LossHessian of(
      Block block, Loss loss, NDList data, NDList labels, boolean training) {
    if (!block.isInitialized()) {
      throw new IllegalArgumentException("The block must be initialized first");
    }
    CpuConvolutions.ensureSound();
    NDManager recorded = data.head().getManager().newSubManager();
    try {
      return new LossHessian(block, loss, data, labels, training, recorded);
    } catch (RuntimeException | Error e) {
      recorded.close();
      throw e;
    }
  }

  /** Returns the names of the trainable parameters, in order. A shared one is listed once. */
  public List<String> parameterNames() {
    return List.copyOf(names);
  }

  /** Returns the loss. */
  public double value() {
    return value;
  }

  /** Returns the gradient, an array for each of {@link #parameterNames}. */
  public NDList gradient() {
    requireOpen();
    return copiesIn(owner, gradient);
  }

  /**
   * Returns the Hessian times a direction, which has an array for each of {@link #parameterNames}.
   */
  public NDList hvp(NDList direction) {
    requireOpen();
    if (!Arrays.equals(direction.getShapes(), leaves.getShapes())) {
      throw new IllegalArgumentException(
          "The direction has shapes "
              + Arrays.toString(direction.getShapes())
              + ", but the parameters "
              + names
              + " have "
              + Arrays.toString(leaves.getShapes()));
    }
    try (NDManager scratch = recorded.newSubManager()) {
      return copiesIn(owner, product(direction, scratch));
    }
  }

  /**
   * Returns the largest eigenvalue, the sharpness, by the Lanczos method. Its error is at most 1e-4
   * (float32) or 1e-8 (float64) times the largest magnitude of any eigenvalue.
   *
   * @throws ArithmeticException if the Hessian is not finite, or 1,000 products do not suffice
   */
  public double largestEigenvalue() {
    requireOpen();
    DataType type = leaves.head().getDataType();
    try (NDManager scratch = recorded.newSubManager()) {
      NDArray start =
          NativeArrays.gaussian(
              scratch, type, new Shape(leaves.stream().mapToLong(NDArray::size).sum()), 0);
      Lanczos.Estimate largest =
          Lanczos.largest(
              this::flatProduct, start, type == DataType.FLOAT32 ? 1e-4 : 1e-8, MOST_PRODUCTS);
      if (!largest.converged()) {
        throw new ArithmeticException(
            "The largest eigenvalue is still uncertain by "
                + largest.residual()
                + " around "
                + largest.value());
      }
      return largest.value();
    }
  }

  @Override
  public void close() {
    recorded.close();
  }

  private Tensor flatProduct(Tensor flat) {
    NDList direction =
        new NDList(
            Flattening.split(flat, List.of(leaves.getShapes())).stream()
                .map(Tensor::array)
                .toList());
    NDList parts = product(direction, Workspace.managerFor(flat.array()));
    return Flattening.join(parts.stream().map(Tensor::of).toList());
  }

  private NDList product(NDList direction, NDManager manager) {
    try (TorchAutograd recording = TorchAutograd.secondOrder()) {
      return new NDList(PULL_BACK.arrays(manager, gradient, direction, leaves, false));
    }
  }

  private NDArray copy(String name, Parameter parameter) {
    NDArray copy = NativeArrays.copy(parameter.getArray(), recorded);
    if (parameter.requiresGradient()) {
      copy.setRequiresGradient(true);
      names.add(name);
      leaves.add(copy);
    }
    return copy;
  }

  private static NDList copiesIn(NDManager manager, NDList arrays) {
    NDList copies = new NDList();
    for (NDArray array : arrays) {
      NDArray copy = NativeArrays.copy(array, manager);
      copy.setName(array.getName());
      copies.add(copy);
    }
    return copies;
  }

  private void requireOpen() {
    if (!recorded.isOpen()) {
      throw new IllegalStateException(
          "This LossHessian, or its batch's NDManager, has been closed");
    }
  }
}
