package dev.solvent.autodiff.internal.startup;

import ai.djl.engine.Engine;
import ai.djl.engine.EngineException;
import ai.djl.engine.EngineProvider;
import ai.djl.pytorch.engine.PtEngine;
import ai.djl.pytorch.engine.PtEngineProvider;
import dev.solvent.autodiff.internal.Offline;
import dev.solvent.autodiff.internal.threads.Threads;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Starts DJL's own PyTorch engine, with checks before and settings after.
 *
 * <p>DJL makes every provider that a service file names before it sends its telemetry or loads a
 * library. So Solvent gets to act first even in a program whose first line calls DJL.
 */
public final class PyTorchProvider implements EngineProvider {
  private static final int RANK_OF_PYTORCH = 2;

  private volatile @Nullable Engine engine;

  /** Called by DJL's service loader. */
  public PyTorchProvider() {
    Offline.optOutOfTelemetry();
    // DJL keeps the first provider of a name, which would leave it to the order of the class path.
    Engine.getAllEngines().remove(PtEngine.ENGINE_NAME);
    Engine.registerEngine(this);
  }

  @Override
  public String getEngineName() {
    return PtEngine.ENGINE_NAME;
  }

  @Override
  public int getEngineRank() {
    return RANK_OF_PYTORCH;
  }

  @Override
  public Engine getEngine() {
    Engine started = engine;
    return started == null ? start() : started;
  }

  private synchronized Engine start() {
    Engine started = engine;
    if (started == null) {
      Versions.checkJars();
      Optional<LocalLibtorch> local = LocalLibtorch.chosen();
      local.ifPresentOrElse(LocalLibtorch::prepare, Versions::checkNativeJar);
      try {
        started = new PtEngineProvider().getEngine();
      } catch (EngineException e) {
        throw LoadFailures.explain(e, local.isPresent());
      }
      local.ifPresent(LocalLibtorch::warnIfNoGpuIsSeen);
      Threads.adapt();
      engine = started;
    }
    return started;
  }
}
