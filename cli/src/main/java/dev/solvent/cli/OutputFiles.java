package dev.solvent.cli;

import dev.solvent.datasets.internal.formats.MatrixWriter;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files that {@code solvent solve} writes. */
final class OutputFiles {
  @Option(
      names = "--out",
      paramLabel = "FILE",
      description =
          "Save the solution as .csv, .tsv, .mtx, .npy or .mat, with or without .gz; a pose graph as .g2o.")
  @Nullable Path out;

  @Option(
      names = "--plot",
      paramLabel = "FILE",
      description =
          "Save a chart of the convergence, or of a pose graph's trajectory, as .png or .svg.")
  @Nullable Path plot;

  @Option(names = "--force", description = "Let --out and --plot replace existing files.")
  boolean force;

  /** Refuses before the work what could not be saved after it. */
  void check(boolean savesPoses) throws IOException {
    if (out != null) {
      requireWritable(out);
      if (!savesPoses) {
        MatrixWriter.of(out);
      } else if (!out.toString().matches("(?is).*\\.g2o") && !AtomicFiles.isDevice(out)) {
        throw new IOException(out + ": a pose graph is saved as .g2o");
      }
    }
    if (plot != null) {
      if (!plot.toString().matches("(?is).*\\.(png|svg)")) {
        throw new IllegalArgumentException("--plot must end in .png or .svg, not " + plot);
      }
      requireWritable(plot);
    }
    if (out != null
        && plot != null
        && AtomicFiles.destination(out).equals(AtomicFiles.destination(plot))) {
      throw new IOException("--out and --plot are the same file");
    }
  }

  private void requireWritable(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException(file + " is a folder");
    } else if (Files.exists(file) && !force) {
      throw new IOException(file + " exists. Add --force to replace it, or choose another name.");
    } else if (AtomicFiles.isDevice(file)) {
      return;
    }
    Path folder = AtomicFiles.destination(file).resolveSibling(".");
    if (!Files.isDirectory(folder)) {
      throw new IOException(file + " is in a folder that does not exist");
    } else if (!Files.isWritable(folder)) {
      throw new IOException(file + " is in a folder that cannot be written to");
    }
  }
}
