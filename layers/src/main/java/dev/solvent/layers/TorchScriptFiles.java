package dev.solvent.layers;

import ai.djl.nn.Block;
import ai.djl.pytorch.engine.PtSymbolBlock;
import dev.solvent.autodiff.internal.TorchModules;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Writes a TorchScript module that has been trained here, which DJL's {@code Model.save} cannot.
 */
public final class TorchScriptFiles {
  private TorchScriptFiles() {}

  /**
   * Writes a {@code .pt} file, atomically, that DJL and PyTorch load without Solvent.
   *
   * @param module the block of a loaded module, or the {@link Constraints#export export} of one
   */
  public static void save(Block module, Path file) throws IOException {
    if (!(module instanceof PtSymbolBlock script)) {
      throw new IllegalArgumentException(
          "A "
              + module.getClass().getSimpleName()
              + " is not a TorchScript module. Export a constrained module first, and save DJL's blocks with Model.save.");
    }
    byte[] content = TorchModules.file(script);
    AtomicFiles.write(file, out -> out.write(content));
  }
}
