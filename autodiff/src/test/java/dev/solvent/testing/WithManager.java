package dev.solvent.testing;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.CpuConvolutions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Gives each test a manager of its own. */
public abstract class WithManager {
  protected NDManager manager;

  @BeforeEach
  void openManager() {
    CpuConvolutions.ensureSound();
    manager = NDManager.newBaseManager();
  }

  @AfterEach
  void closeManager() {
    manager.close();
  }

  protected NDArray vector(double... values) {
    return manager.create(values);
  }
}
