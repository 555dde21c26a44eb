package dev.solvent.autodiff.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.djl.Device;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.testing.WithManager;
import org.junit.jupiter.api.Test;

class DevicesTest extends WithManager {
  @Test
  void mpsIsNoCpuAndIsRefusedAtTheFirstOp() {
    NDManager mps = manager.newSubManager(Device.of("mps", -1));
    assertThat(Devices.isCpu(mps.getDevice())).isFalse();
    assertThatThrownBy(() -> NativeArrays.of(mps, new Shape(1), new float[1]))
        .hasMessageContainingAll("mps", "float64", "Device.cpu()");
    Tensor x = Tensor.of(vector(1, 2));
    try (Workspace there = Workspace.on(mps)) {
      assertThatThrownBy(x::exp).hasMessageContainingAll("mps", "float64", "Device.cpu()");
    }
  }
}
