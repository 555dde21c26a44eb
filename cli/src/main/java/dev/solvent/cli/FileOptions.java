package dev.solvent.cli;

import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.datasets.matrices.ReadOptions;
import dev.solvent.training.internal.Loading;
import dev.solvent.training.internal.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how to read a problem's files, and the reading of them. */
final class FileOptions {
  /** One of the ways in which {@link Matrix} reads. */
  interface Reader {
    Matrix read(Path file, ReadOptions options) throws IOException;
  }

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description =
          "What the cells are: table, triangle, triplets, edges or adjacency. Or the file's format: matrix-market, dimacs, metis, konect, pajek, arff, octave, npy, npz, mat or xlsx.")
  @Nullable String format;

  @Option(
      names = "--header",
      paramLabel = "yes|no",
      description = "Whether the first row is a header.")
  @Nullable String header;

  @Option(
      names = "--drop",
      paramLabel = "COLUMNS",
      split = ",",
      hideParamSyntax = true,
      description = "Leave out these columns: names, or numbers from 1, separated by commas.")
  String[] drop = {};

  @Option(
      names = "--keep",
      paramLabel = "COLUMNS",
      split = ",",
      hideParamSyntax = true,
      description = "These columns are data, whatever they look like.")
  String[] keep = {};

  @Option(
      names = "--labels",
      paramLabel = "COLUMN",
      split = ",",
      hideParamSyntax = true,
      description = "This column names the rows.")
  String[] labels = {};

  @Option(
      names = {"--variable", "--sheet"},
      paramLabel = "NAME",
      description = "The variable or sheet to read. Repeat it to name one for each file.")
  List<String> variables = new ArrayList<>();

  /** What was made of each file, for the user to see, since much of it may be guessed. */
  final List<String> findings = new ArrayList<>();

  private int filesRead;

  /** Returns whether any of the options was given. */
  boolean areGiven() {
    return format != null
        || header != null
        || drop.length + keep.length + labels.length + variables.size() > 0;
  }

  /** Reads the problem's next file. */
  Matrix read(Reader reader, Path file) throws IOException {
    ReadOptions options = ReadOptions.defaults().withDrop(drop).withKeep(keep).withLabels(labels);
    if (format != null) {
      options = options.withFormat(format);
    }
    if (header != null) {
      options =
          options.withHeader(
              Names.oneOf(List.of("yes", "no"), "--header value", header).equals("yes"));
    }
    if (!variables.isEmpty()) {
      options = options.withVariable(variables.get(Math.min(filesRead++, variables.size() - 1)));
    }
    try (Loading loading = new Loading("Reading " + file)) {
      Matrix matrix = reader.read(file, options.withProgress(loading));
      findings.add("Read " + matrix);
      findings.addAll(matrix.notes());
      return matrix;
    }
  }
}
