package dev.solvent.testing;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.internal.CpuConvolutions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/**
 * Gives each test a manager of its own, and the same random weights in every run. {@code
 * -Dsolvent.seed} tries others.
 */
public abstract class WithManager {
  protected NDManager manager;

  @BeforeEach
  void openManager() {
    CpuConvolutions.ensureSound();
    Engine.getInstance().setRandomSeed(Integer.getInteger("solvent.seed", 0));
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
