package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import dev.solvent.autodiff.internal.AtomicFiles;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.datasets.internal.formats.MatrixWriter;
import java.io.IOException;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files that {@code solvent solve} writes. */
final class OutputFiles {
  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Save the solution as .csv, .tsv, .mtx, .npy or .mat, with or without .gz.")
  @Nullable Path out;

  @Option(
      names = "--plot",
      paramLabel = "FILE",
      description = "Save a chart of the convergence as .png or .svg.")
  @Nullable Path plot;

  @Option(names = "--force", description = "Let --out and --plot replace existing files.")
  boolean force;

  /** Refuses before the work what could not be saved after it. */
  void check() throws IOException {
    if (out != null) {
      requireWritable(out);
      MatrixWriter.of(out);
    }
    if (plot != null) {
      requireWritable(plot);
    }
    if (out != null
        && plot != null
        && AtomicFiles.destination(out).equals(AtomicFiles.destination(plot))) {
      throw new IOException("--out and --plot are the same file");
    }
  }

  /** Saves the solution, if that was asked for. */
  void save(NDArray solution, List<String> rows, List<String> columns) throws IOException {
    if (out == null) {
      return;
    }
    MatrixWriter writer = MatrixWriter.of(out);
    MatrixWriter.Labelled matrix =
        new MatrixWriter.Labelled(
            solution.getShape(),
            DoubleBuffer.wrap(NativeArrays.toDoubles(solution)),
            rows,
            columns);
    AtomicFiles.write(out, stream -> writer.write(stream, matrix));
    if (!rows.isEmpty() && !writer.keepsLabels()) {
      System.err.println(out + " has no place for the labels of its rows; .csv has.");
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
