package dev.solvent.training.internal;

import ai.djl.nn.Block;
import ai.djl.training.optimizer.Optimizer;
import com.google.gson.Gson;
import dev.solvent.datasets.ImageData;
import dev.solvent.datasets.LabeledImages;
import dev.solvent.optimizers.Checkpoint;
import dev.solvent.optimizers.CheckpointFolder;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The folder of a run: its checkpoints, metrics, report and exported network. */
final class RunFolder implements AutoCloseable {
  static final String CHECKPOINTS = "checkpoints";
  private static final Logger LOG = LoggerFactory.getLogger(RunFolder.class);
  private static final Gson JSON = new Gson();
  private static final String HISTORY = "history";
  private static final String DATA_MARK = "dataMark";
  private static final String DATA_SUM = "dataSum";
  private static final String METRICS = "metrics.csv";
  private static final String REPORT = "report.html";
  private static final Duration PERIOD =
      Duration.ofSeconds(Long.getLong("solvent.checkpointSeconds", 180));

  final Path path;
  final Optional<Checkpoint> saved;
  private final CheckpointFolder checkpoints;
  private long lastSaved = System.nanoTime();
  private @Nullable String dataSum;

  private RunFolder(Path path, CheckpointFolder checkpoints, Optional<Checkpoint> saved) {
    this.path = path;
    this.checkpoints = checkpoints;
    this.saved = saved;
  }

  static RunFolder open(Path path, boolean resume) throws IOException {
    if (Files.exists(path) && !Files.isDirectory(path)) {
      throw new IOException("--out " + path + " is not a folder");
    }
    CheckpointFolder checkpoints = CheckpointFolder.open(path.resolve(CHECKPOINTS));
    try {
      if (!resume && !checkpoints.isEmpty()) {
        throw new IOException(
            path
                + " already holds a run. Add --resume to go on with it, or choose another folder.");
      }
      Optional<Checkpoint> saved = checkpoints.latest();
      for (String name :
          List.of(METRICS, REPORT, NetworkFiles.DESCRIPTION, NetworkFiles.PARAMETERS)) {
        if (saved.isEmpty() && Files.exists(path.resolve(name))) {
          throw new IOException(
              path
                  + " has a "
                  + name
                  + " but no checkpoint to resume from. Choose another folder.");
        }
      }
      if (saved.isPresent() && !saved.get().settings().containsKey(HISTORY)) {
        throw new IOException("The checkpoints in " + path + " were not written by solvent train");
      }
      AtomicFiles.removeLeftovers(path);
      return new RunFolder(path, checkpoints, saved);
    } catch (IOException e) {
      checkpoints.close();
      throw e;
    }
  }

  static Map<String, String> optionsOf(Checkpoint checkpoint) {
    Map<String, String> options = new LinkedHashMap<>(checkpoint.settings());
    options.keySet().removeAll(List.of(HISTORY, DATA_MARK, DATA_SUM));
    return options;
  }

  History historyOf(Checkpoint checkpoint, ImageData data) throws IOException {
    // Older checkpoints have only the mark.
    if (!mark(data).equals(checkpoint.settings().get(DATA_MARK))
        || !sum(data).equals(checkpoint.settings().getOrDefault(DATA_SUM, sum(data)))) {
      throw new IOException(
          "The data has changed: the images or their classes are not those that the run was started on."
              + " Put them back, or start a new run with another --out.");
    }
    return JSON.fromJson(checkpoint.settings().get(HISTORY), History.class);
  }

  boolean isDue() {
    return System.nanoTime() - lastSaved >= PERIOD.toNanos();
  }

  void checkpoint(
      Block network, Optimizer optimizer, Settings settings, History history, ImageData data)
      throws IOException {
    Map<String, String> all = new LinkedHashMap<>(settings.options());
    all.put(HISTORY, JSON.toJson(history));
    all.put(DATA_MARK, mark(data));
    all.put(DATA_SUM, sum(data));
    checkpoints.save(network, optimizer, history.step, all);
    lastSaved = System.nanoTime();
  }

  void report(
      Settings settings,
      History history,
      Confusion confusion,
      @Nullable TrainingSummary summary,
      @Nullable Certification certification)
      throws IOException {
    writeOrWarn(METRICS, history.toCsv());
    writeOrWarn(REPORT, Report.render(settings, history, confusion, summary, certification));
  }

  /**
   * A spreadsheet may hold the file open. The checkpoint has all that it takes to write it later.
   */
  private void writeOrWarn(String name, String text) {
    try {
      AtomicFiles.write(path.resolve(name), text);
    } catch (IOException e) {
      LOG.warn(
          "{}. The run goes on. Close any program that has the file open; it is written again after each epoch, and by: solvent train --resume --out {}",
          e.getMessage(),
          path);
    }
  }

  @Override
  public void close() throws IOException {
    checkpoints.close();
  }

  /** A checksum of the classes, and of every image with its label, in order. */
  private String sum(ImageData data) {
    if (dataSum == null) {
      CRC32 sum = new CRC32();
      for (LabeledImages images : List.of(data.train(), data.test())) {
        sum.update(
            (images.size() + " " + images.shape() + images.classNames())
                .getBytes(StandardCharsets.UTF_8));
        for (int image = 0; image < images.size(); image++) {
          sum.update(images.pixels(image));
          sum.update(ByteBuffer.allocate(Integer.BYTES).putInt(images.label(image)).array());
        }
      }
      dataSum = Long.toHexString(sum.getValue());
    }
    return dataSum;
  }

  private static String mark(ImageData data) {
    return data.train().size()
        + " "
        + data.normalization().mean().stream().map(mean -> Math.round(1e9 * mean)).toList();
  }
}
