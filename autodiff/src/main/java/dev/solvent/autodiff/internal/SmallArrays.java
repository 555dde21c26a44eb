package dev.solvent.autodiff.internal;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.types.DataType;

/**
 * Arrays that Java computes on sooner than libtorch can be asked to. A kernel costs several
 * microseconds before its first multiplication, which is the time of a few thousand.
 */
public final class SmallArrays {
  /** The most entries that such an array has. */
  public static final int MOST_ENTRIES = 2048;

  private SmallArrays() {}

  /** Whether an array is small, in float64 and in this process's memory. */
  public static boolean isSmall(NDArray array) {
    return isReadable(array) && array.size() <= MOST_ENTRIES && array.size() > 0;
  }

  /** Whether Java may compute an op's result: PyTorch's autograd would not see that. */
  public static boolean mayCompute(NDArray array) {
    return isSmall(array) && !TorchAutograd.isRecording();
  }

  static boolean isReadable(NDArray array) {
    return array.getDataType() == DataType.FLOAT64 && Devices.isCpu(array.getDevice());
  }

  /** The sum of the products of the entries. */
  public static double dot(double[] a, double[] b) {
    // Four sums, so that an addition need not wait for the one before.
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    int i = 0;
    for (; i + 3 < a.length; i += 4) {
      first += a[i] * b[i];
      second += a[i + 1] * b[i + 1];
      third += a[i + 2] * b[i + 2];
      fourth += a[i + 3] * b[i + 3];
    }
    for (; i < a.length; i++) {
      first += a[i] * b[i];
    }
    return (first + second) + (third + fourth);
  }

  /** Adds factor · x to a target. */
  public static void addTo(double[] target, double[] x, double factor) {
    for (int i = 0; i < target.length; i++) {
      target[i] += factor * x[i];
    }
  }
}
