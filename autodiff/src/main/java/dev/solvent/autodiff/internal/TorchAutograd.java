package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.pytorch.engine.PtGradientCollector;
import ai.djl.pytorch.engine.PtNDArray;
import ai.djl.pytorch.jni.JniUtils;
import dev.solvent.autodiff.Tensor;
import java.util.concurrent.atomic.AtomicBoolean;

/** The state of PyTorch's own autograd on this thread. Each scope restores it on closing. */
public final class TorchAutograd implements AutoCloseable {
  /** How many derivatives a scope on this thread has announced. */
  private static final ThreadLocal<Integer> ORDER = ThreadLocal.withInitial(() -> 0);

  private static final Kernel IN_GRAPH =
      Kernel.of("x: Tensor", "1.0 if ops.prim.requires_grad(x) else 0.0");
  private static final Kernel VERSION = Kernel.of("x: Tensor", "float(torch._version(x))");
  private static final Kernel SAME_MEMORY =
      Kernel.of("a: Tensor, b: Tensor", "1.0 if torch.is_set_to(a, b) else 0.0");
  private static final AtomicBoolean COLLECTING =
      (AtomicBoolean) DjlFields.read(PtGradientCollector.class, "isCollecting", null);

  private final boolean wasRecording = isRecording();
  private final int outerOrder = ORDER.get();

  private TorchAutograd(int order) {
    JniUtils.setGradMode(order > 0);
    ORDER.set(order);
  }

  /** Stops recording. */
  public static TorchAutograd paused() {
    return new TorchAutograd(0);
  }

  /**
   * Records a graph for {@link #backward}. Unlike DJL's one collector, any number of threads may.
   */
  public static TorchAutograd firstOrder() {
    return new TorchAutograd(1);
  }

  /** Adds the gradient of the sum of an array's elements to the weights that it depends on. */
  public static void backward(NDArray loss) {
    try (NDArray seed = Tensor.of(loss).onesLike().array()) {
      JniUtils.backward((PtNDArray) loss, (PtNDArray) seed, false, false);
    }
  }

  /** Records a graph that will be differentiated twice, which rules out first-order shortcuts. */
  public static TorchAutograd secondOrder() {
    return new TorchAutograd(2);
  }

  /** Returns whether PyTorch records ops on this thread. */
  public static boolean isRecording() {
    return JniUtils.isGradMode();
  }

  /** Returns whether a {@link #secondOrder} scope is open. */
  public static boolean isSecondOrder() {
    return ORDER.get() == 2;
  }

  /** Returns whether PyTorch would record an op on this array now. */
  public static boolean tracks(NDArray array) {
    return isRecording() && IN_GRAPH.number(array) != 0;
  }

  /** Returns a count that grows whenever the array is changed in place. */
  public static long version(NDArray array) {
    return (long) VERSION.number(array);
  }

  /** Returns whether two arrays are the same view of the same memory. */
  public static boolean isSameMemory(NDArray a, NDArray b) {
    return SAME_MEMORY.number(a, b) != 0;
  }

  /** Returns whether a backward pass may follow. A new thread records even when none will. */
  public static boolean isCollecting() {
    return COLLECTING.get() || ORDER.get() > 0;
  }

  @Override
  public void close() {
    JniUtils.setGradMode(wasRecording);
    ORDER.set(outerOrder);
  }
}
