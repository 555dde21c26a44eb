package dev.solvent.autodiff.internal;

import ai.djl.Device;
import ai.djl.engine.Engine;

/** What Solvent needs to know of a device. All but the CPU are alike: their memory is not ours. */
public final class Devices {
  /** Ends a message about a GPU that is missing. */
  public static final String HOW_TO_REACH_A_GPU =
      "A GPU needs NVIDIA's driver, and PyTorch 2.7.1 built for CUDA 12.8: unpack that libtorch or"
          + " install Python's torch, and set PYTORCH_LIBRARY_PATH to its lib folder (docs/installing.md).";

  private Devices() {}

  /** Unlike {@code !device.isGpu()}, this is false for Apple's {@code mps}. */
  public static boolean isCpu(Device device) {
    return Device.Type.CPU.equals(device.getDeviceType());
  }

  /** Returns the first GPU, or says how to get one. */
  public static Device gpu() {
    if (Engine.getEngine("PyTorch").getGpuCount() == 0) {
      throw new IllegalArgumentException("No GPU can be used. " + HOW_TO_REACH_A_GPU);
    }
    return Device.gpu();
  }

  /** Refuses a device that has no float64, at the first op and not midway through a run. */
  public static void requireSupported(Device device) {
    if ("mps".equals(device.getDeviceType())) {
      throw new IllegalArgumentException(
          "Solvent does not run on Apple's mps device, which has no float64: even in float32, it needs"
              + " that to place weights and to judge convergence. Use Device.cpu().");
    }
  }
}
