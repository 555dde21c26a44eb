package dev.solvent.layers.internal.precision;

import ai.djl.Device;
import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.internal.Devices;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.layers.internal.weights.Processor;
import java.util.stream.Stream;

/** Conversions that keep PyTorch's graph. DJL has no name for this type, and cannot make it. */
public final class Bfloat16 {
  private static final Kernel CONVERT = Kernel.of("x: Tensor, dtype: int", "torch.to(x, dtype)");
  private static final Kernel TYPE = Kernel.of("x: Tensor", "float(ops.prim.dtype(x))");
  private static final Kernel ONEDNN_HAS_IT =
      Kernel.of("x: int", "1.0 if ops.mkldnn._is_mkldnn_bf16_supported() else 0.0");
  private static final int CODE = 15;

  private Bfloat16() {}

  /**
   * Returns whether a device multiplies in bfloat16. A processor that only imitates it is slower.
   */
  public static boolean isFastOn(Device device) {
    if (!Devices.isCpu(device)) {
      return true;
    }
    Engine.getEngine("PyTorch");
    return Stream.of("avx512_bf16", "amx_bf16", "bf16").anyMatch(Processor::has)
        && ONEDNN_HAS_IT.number(0) != 0;
  }

  /** Returns a float32 array in bfloat16, in the given manager, and any other as it is. */
  static NDArray narrowed(NDArray array, NDManager manager) {
    return array.getDataType() == DataType.FLOAT32 ? CONVERT.array(manager, array, CODE) : array;
  }

  /** Returns a bfloat16 array in float32, and any other as it is. */
  public static NDArray widened(NDArray array) {
    return array.getDataType() == DataType.UNKNOWN && TYPE.number(array) == CODE
        ? CONVERT.array(array.getManager(), array, NativeArrays.torchType(DataType.FLOAT32))
        : array;
  }

  /** Returns the arrays with none in bfloat16. */
  public static NDList widened(NDList arrays) {
    return new NDList(arrays.stream().map(Bfloat16::widened).toList());
  }
}
