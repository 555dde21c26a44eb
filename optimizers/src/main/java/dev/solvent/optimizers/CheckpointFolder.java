package dev.solvent.optimizers;

import ai.djl.nn.Block;
import ai.djl.nn.Parameter;
import ai.djl.training.optimizer.Optimizer;
import ai.djl.util.Pair;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.optimizers.internal.files.CheckpointNames;
import dev.solvent.optimizers.internal.files.DamagedFileException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A folder that holds a run's two latest checkpoints, and has one writer at a time. */
public final class CheckpointFolder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CheckpointFolder.class);
  private static final int KEPT = 2;
  private static final Kernel DIVERGED =
      Kernel.of(
          "x: Tensor, trained: bool",
          "float(torch.any(torch.logical_not(torch.isfinite(x)) if trained else torch.isnan(x)))");

  // Closing any channel on a file drops the whole process's lock on it, so a second opening from
  // this process must be refused before it touches the file.
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final Path realFolder;
  private final FileChannel lock;

  private CheckpointFolder(Path folder, Path realFolder, FileChannel lock) {
    this.folder = folder;
    this.realFolder = realFolder;
    this.lock = lock;
  }

  /**
   * Creates the folder if need be, and locks it until it is closed or the process ends.
   *
   * @throws IOException if another run has it open
   */
  public static CheckpointFolder open(Path folder) throws IOException {
    Path real = Files.createDirectories(folder).toRealPath();
    if (!OPEN.add(real)) {
      throw inUse(folder);
    }
    FileChannel channel = null;
    try {
      channel =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (channel.tryLock() == null) {
        throw inUse(folder);
      }
      AtomicFiles.removeLeftovers(folder);
      return new CheckpointFolder(folder, real, channel);
    } catch (IOException e) {
      if (channel != null) {
        channel.close();
      }
      OPEN.remove(real);
      throw e;
    }
  }

  /** Returns whether the folder has no checkpoint, whole or damaged. */
  public boolean isEmpty() throws IOException {
    return CheckpointNames.newestFirst(folder).isEmpty();
  }

  /**
   * Writes a checkpoint, and only then deletes all but the one before it. A network whose weights
   * are not finite takes the place of none: it is logged, and goes to {@code diverged.checkpoint}.
   *
   * @throws IOException if the folder has a whole checkpoint of a later step, or cannot be written
   */
  public void save(Block network, Optimizer optimizer, long step, Map<String, String> settings)
      throws IOException {
    if (step < 0 || !lock.isOpen()) {
      throw new IllegalArgumentException(
          step < 0 ? "The step must not be negative, not " + step : folder + " has been closed");
    }
    Path path = CheckpointNames.of(folder, step);
    List<Path> present = CheckpointNames.newestFirst(folder);
    if (!present.isEmpty()
        && CheckpointNames.stepOf(present.get(0)) > step
        && latest().orElseThrow().step() > step) {
      throw new IOException(folder + " already holds a later checkpoint than step " + step);
    }
    for (Pair<String, Parameter> named : network.getParameters()) {
      if (hasDiverged(named.getValue())) {
        LOG.error(
            "{} is not finite at step {}, so {} keeps its earlier checkpoints",
            named.getKey(),
            step,
            folder);
        Checkpoint.save(folder.resolve("diverged.checkpoint"), network, optimizer, step, settings);
        return;
      }
    }
    Checkpoint.save(path, network, optimizer, step, settings);
    for (Path old : CheckpointNames.newestFirst(folder).stream().skip(KEPT).toList()) {
      Files.delete(old);
    }
  }

  /**
   * Returns the newest whole checkpoint, if there is any. Damaged ones that are newer are logged
   * and set aside with the ending {@code .damaged}.
   *
   * @throws IOException if there are checkpoints and all are damaged
   */
  public Optional<Checkpoint> latest() throws IOException {
    Map<Path, String> damaged = new LinkedHashMap<>();
    for (Path path : CheckpointNames.newestFirst(folder)) {
      Checkpoint whole;
      try {
        whole = Checkpoint.read(path);
      } catch (DamagedFileException e) {
        damaged.put(path, String.valueOf(e.getMessage()));
        continue;
      }
      for (Map.Entry<Path, String> each : damaged.entrySet()) {
        LOG.warn("{}. The checkpoint of step {} is used instead.", each.getValue(), whole.step());
        Files.move(
            each.getKey(),
            each.getKey().resolveSibling(each.getKey().getFileName() + ".damaged"),
            StandardCopyOption.REPLACE_EXISTING);
      }
      return Optional.of(whole);
    }
    if (!damaged.isEmpty()) {
      throw new IOException("No checkpoint can be used: " + String.join("; ", damaged.values()));
    }
    return Optional.empty();
  }

  @Override
  public void close() throws IOException {
    if (lock.isOpen()) {
      lock.close();
      OPEN.remove(realFolder);
    }
  }

  /** A frozen parameter, such as a mask, may hold infinities on purpose. */
  private static boolean hasDiverged(Parameter parameter) {
    return parameter.isInitialized()
        && DIVERGED.number(parameter.getArray(), parameter.requiresGradient()) != 0;
  }

  private static IOException inUse(Path folder) {
    return new IOException(folder + " is in use by another run");
  }
}
