package dev.solvent.layers;

import ai.djl.Device;
import ai.djl.MalformedModelException;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.Block;
import ai.djl.training.ParameterStore;
import ai.djl.util.PairList;
import dev.solvent.autodiff.internal.CpuConvolutions;
import dev.solvent.autodiff.internal.TorchAutograd;
import dev.solvent.layers.internal.precision.Bfloat16;
import dev.solvent.layers.internal.precision.NarrowPass;
import dev.solvent.layers.internal.weights.TrainingWatch;
import dev.solvent.layers.internal.weights.Wrapper;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Trains a network with its convolutions and dense layers in bfloat16. The weights, their
 * gradients, the constraints and the outputs stay in float32, and so does all of inference.
 *
 * <p>It reaches the layers in any nest of {@code SequentialBlock} and {@code ParallelBlock}. A
 * block of your own runs in float32, unless you wrap the layers inside it.
 */
public final class MixedPrecision extends Wrapper {
  private final Map<Device, Boolean> supported = new ConcurrentHashMap<>();

  private MixedPrecision(Block network) {
    super(network);
  }

  /**
   * Returns a block to train in the network's place. The two share their parameters, names and
   * saved form. On a device that has no bfloat16 it says so, and goes on in float32.
   */
  public static Block bfloat16(Block network) {
    return new MixedPrecision(network);
  }

  /** Returns whether a device computes in bfloat16. Of processors, that is known only on Linux. */
  public static boolean isSupported(Device device) {
    return Bfloat16.isFastOn(device);
  }

  @Override
  protected NDList around(ParameterStore store, NDList inputs, Pass pass) {
    if (!pass.isTraining()
        || pass.isNarrow()
        || TorchAutograd.isSecondOrder()
        || !supported.computeIfAbsent(inputs.head().getDevice(), MixedPrecision::check)) {
      return pass.run(plain, store, inputs);
    }
    return Bfloat16.widened(new NarrowPass(pass).run(plain, store, inputs));
  }

  @Override
  public void initialize(NDManager manager, DataType dataType, Shape... shapes) {
    CpuConvolutions.ensureSound();
    plain.initialize(manager, dataType, shapes);
  }

  @Override
  public boolean isInitialized() {
    return plain.isInitialized();
  }

  @Override
  public Shape[] getInputShapes() {
    return plain.getInputShapes();
  }

  @Override
  public PairList<String, Shape> describeInput() {
    return plain.describeInput();
  }

  @Override
  public Map<String, String> getCustomMetadata() {
    return plain.getCustomMetadata();
  }

  @Override
  public void saveParameters(DataOutputStream out) throws IOException {
    plain.saveParameters(out);
  }

  @Override
  public void loadParameters(NDManager manager, DataInputStream in)
      throws IOException, MalformedModelException {
    plain.loadParameters(manager, in);
  }

  private static boolean check(Device device) {
    boolean fast = isSupported(device);
    if (!fast) {
      TrainingWatch.LOG.warn(
          "This {} does not compute in bfloat16, so training goes on in float32",
          device.getDeviceType());
    }
    return fast;
  }
}
