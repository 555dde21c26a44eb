package dev.solvent.cli;

import static java.util.Objects.requireNonNull;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.matrices.Matrix;
import dev.solvent.problems.BalancedCut;
import dev.solvent.problems.Brockett;
import dev.solvent.problems.DictionaryLearning;
import dev.solvent.problems.Eigenproblem;
import dev.solvent.problems.KMeans;
import dev.solvent.problems.MaxCut;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.problems.NearestSymplectic;
import dev.solvent.problems.NonNegativePca;
import dev.solvent.problems.NonlinearEigenproblem;
import dev.solvent.problems.Procrustes;
import dev.solvent.problems.SparsePca;
import dev.solvent.problems.StandardProblem;
import dev.solvent.problems.SymmetricMatrix;
import dev.solvent.training.internal.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments that say which problem to solve, and the reading of its files. */
final class ProblemArguments {
  @Parameters(index = "0", paramLabel = "PROBLEM", description = "One of those listed above.")
  String name = "";

  @Parameters(
      index = "1..*",
      paramLabel = "FILE",
      description =
          "CSV and other tables, .xlsx, .mtx, .npy, .npz or .mat; for graphs also a list of edges, Gset, DIMACS, METIS, KONECT or SNAP; for a pose graph, g2o.")
  List<Path> files = new ArrayList<>();

  @Option(names = "--rank", paramLabel = "P", description = "The number of columns of X.")
  @Nullable Integer rank;

  @Option(
      names = "--largest",
      description = "eigen: the largest eigenvalues instead of the smallest.")
  boolean largest;

  @Option(
      names = "--size",
      paramLabel = "N",
      description = "nonlinear-eigen: the number of rows of X.")
  @Nullable Integer size;

  @Option(
      names = "--alpha",
      paramLabel = "X",
      description = "nonlinear-eigen: the weight of the interaction. Default: 1.")
  @Nullable Double alpha;

  @Option(names = "--rotation", description = "procrustes: allow no reflection.")
  boolean rotation;

  @Option(
      names = "--weights",
      paramLabel = "H",
      description = "correlation: a file with a weight for each entry.")
  @Nullable Path weights;

  @Option(names = "--clusters", paramLabel = "K", description = "kmeans: the number of clusters.")
  @Nullable Integer clusters;

  @Option(
      names = "--penalty",
      paramLabel = "X",
      description =
          "sparse-pca: the weight of |X|_1, in the units of the variances. More gives more zeros.")
  @Nullable Double penalty;

  @Option(
      names = "--allow-negative",
      description = "completion: the filling may have negative cells.")
  boolean allowNegative;

  @Option(
      names = "--factors",
      description = "completion: --out saves U and below it V, where the filling is UV'.")
  boolean factors;

  @Mixin FileOptions reading = new FileOptions();

  ProblemChoice choice() {
    ProblemChoice choice = Names.parse(ProblemChoice.class, "problem", name);
    Map<String, Boolean> given =
        new TreeMap<>(
            Map.of(
                "--rank",
                rank != null,
                "--largest",
                largest,
                "--size",
                size != null,
                "--alpha",
                alpha != null,
                "--rotation",
                rotation,
                "--weights",
                weights != null,
                "--penalty",
                penalty != null,
                "--clusters",
                clusters != null));
    given.put("--allow-negative", allowNegative);
    given.put("--factors", factors);
    given.values().removeIf(present -> !present);
    choice.check(files.size(), given.keySet());
    if ((files.isEmpty() || choice == ProblemChoice.POSE_GRAPH) && reading.areGiven()) {
      throw new IllegalArgumentException(
          Names.of(choice)
              + " reads no "
              + (files.isEmpty() ? "file" : "table")
              + ", and takes no options for one");
    }
    return choice;
  }

  /** {@code asWritten} asks for the papers' form of the problem. */
  Input read(Supplier<NDManager> engine, boolean asWritten) throws IOException {
    ProblemChoice choice = choice();
    if (choice == ProblemChoice.NONLINEAR_EIGEN) {
      return new MatrixInput(
          new NonlinearEigenproblem(
              requireNonNull(size), requireNonNull(rank), alpha == null ? 1 : alpha),
          List.of(),
          List.of());
    } else if (choice == ProblemChoice.POSE_GRAPH) {
      PoseInput input = PoseInput.read(files.get(0), engine.get());
      reading.findings.add("Read " + input.graph());
      return input;
    }
    Matrix first =
        switch (choice) {
          case MAXCUT, BALANCED_CUT -> reading.read(Matrix::readLaplacian, files.get(0));
          case COMPLETION -> reading.read(Matrix::readWithGaps, files.get(0)).requireReal();
          case EIGEN, BROCKETT, CORRELATION, NONNEGATIVE_PCA -> real(files.get(0)).symmetric();
          default -> real(files.get(0));
        };
    NDManager manager = engine.get();
    List<String> rows = first.rowLabels();
    List<String> columns = first.columnLabels();
    return switch (choice) {
      case EIGEN ->
          new MatrixInput(
              new Eigenproblem(
                  operator(first, manager),
                  files.size() == 1
                      ? null
                      : operator(alignedWith(first, files.get(1)).symmetric(), manager),
                  requireNonNull(rank),
                  largest),
              rows,
              List.of());
      case BROCKETT ->
          new MatrixInput(
              new Brockett(
                  operator(first, manager), operator(real(files.get(1)).symmetric(), manager)),
              rows,
              List.of());
      case PROCRUSTES -> {
        Matrix second = alignedWith(first, files.get(1));
        yield new MatrixInput(
            new Procrustes(dense(first, manager), dense(second, manager), rotation),
            columns,
            second.columnLabels());
      }
      case CORRELATION ->
          new MatrixInput(
              new NearestCorrelation(
                  dense(first, manager),
                  weights == null ? null : dense(alignedWith(first, weights).symmetric(), manager),
                  rankOr(first.rows())),
              rows,
              columns);
      case SYMPLECTIC ->
          new MatrixInput(new NearestSymplectic(dense(first, manager)), rows, columns);
      case DICTIONARY ->
          new MatrixInput(
              new DictionaryLearning(dense(first, manager), rankOr(first.columns())),
              columns,
              List.of());
      case SPARSE_PCA ->
          new MatrixInput(
              SparsePca.ofSamples(
                  dense(first, manager), requireNonNull(rank), requireNonNull(penalty)),
              columns,
              List.of());
      case MAXCUT ->
          column(
              rank == null
                  ? new MaxCut(operator(first, manager))
                  : new MaxCut(operator(first, manager), rank),
              rows,
              "side");
      case BALANCED_CUT ->
          column(
              rank == null
                  ? new BalancedCut(operator(first, manager))
                  : new BalancedCut(operator(first, manager), rank),
              rows,
              "side");
      case NONNEGATIVE_PCA -> column(new NonNegativePca(operator(first, manager)), rows, "loading");
      case KMEANS ->
          column(new KMeans(dense(first, manager), requireNonNull(clusters)), rows, "cluster");
      case COMPLETION ->
          CompletionInput.of(
              first, requireNonNull(rank), !allowNegative, factors, asWritten, manager);
      case NONLINEAR_EIGEN, POSE_GRAPH -> throw new AssertionError(choice);
    };
  }

  private Matrix real(Path file) throws IOException {
    return reading.read(Matrix::read, file).requireReal();
  }

  /** Rows are matched by position, so the same labels in another order are a mistake. */
  private Matrix alignedWith(Matrix first, Path file) throws IOException {
    Matrix second = real(file);
    List<String> labels =
        second.rowLabels().isEmpty() && first.rows() == second.columns()
            ? second.columnLabels()
            : second.rowLabels();
    if (!labels.equals(first.rowLabels())
        && labels.stream().sorted().toList().equals(first.rowLabels().stream().sorted().toList())) {
      throw new IOException(
          file + " has the labels of " + files.get(0) + " in another order. Sort both alike.");
    }
    return second;
  }

  private static Tensor dense(Matrix matrix, NDManager manager) throws IOException {
    return Tensor.of(matrix.toArray(manager));
  }

  private int rankOr(int fallback) {
    return rank == null ? fallback : rank;
  }

  private static MatrixInput column(StandardProblem problem, List<String> rows, String heading) {
    return new MatrixInput(problem, rows, rows.isEmpty() ? List.of() : List.of(heading));
  }

  private static SymmetricMatrix operator(Matrix matrix, NDManager manager) throws IOException {
    return matrix.isSparse()
        ? SymmetricMatrix.of(
            SparseMatrix.of(
                manager,
                matrix.rows(),
                matrix.columns(),
                matrix.rowIndices(),
                matrix.columnIndices(),
                matrix.values()))
        : SymmetricMatrix.of(dense(matrix, manager));
  }
}
