package dev.solvent.cli;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.problems.Eigenproblem;
import dev.solvent.problems.KMeans;
import dev.solvent.problems.MaxCut;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.problems.NonlinearEigenproblem;
import dev.solvent.problems.Procrustes;
import dev.solvent.problems.StandardProblem;
import dev.solvent.problems.SymmetricMatrix;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts a second core to use while a large file is read. It loads PyTorch, and then solves a small
 * problem of the same kind, so that the real solve finds its classes loaded and its kernels
 * compiled.
 */
final class Rehearsal implements AutoCloseable {
  /** Set by the launcher's build, whose archive of classes then covers every problem. */
  private static final boolean EVERYTHING = Boolean.getBoolean("solvent.rehearseAll");

  /** A smaller input is read before PyTorch has loaded. */
  private static final long LEAST_BYTES = 1 << 20;

  /** Enough rows that the points are not computed in Java, as small ones are. */
  private static final int ROWS = 600;

  private static final Logger LOG = LoggerFactory.getLogger(Rehearsal.class);

  private final FutureTask<NDManager> engine = new FutureTask<>(NDManager::newBaseManager);
  private final Thread thread;
  private volatile @Nullable NDManager opened;
  private volatile boolean wanted = true;

  Rehearsal(ProblemChoice choice, List<Path> files) {
    thread =
        new Thread(
            () -> rehearse(EVERYTHING ? List.of(ProblemChoice.values()) : List.of(choice)),
            "solvent-rehearsal");
    long bytes = files.stream().mapToLong(file -> file.toFile().length()).sum();
    if (EVERYTHING || (bytes >= LEAST_BYTES && Runtime.getRuntime().availableProcessors() > 1)) {
      thread.start();
    }
  }

  /** The manager for the real solve, once PyTorch has loaded. */
  NDManager manager() {
    engine.run();
    try {
      NDManager manager = engine.get();
      opened = manager;
      return manager;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException failure
          ? failure
          : new IllegalStateException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  /** Ends the rehearsal at its next step, and waits for that. */
  void stop() {
    wanted = EVERYTHING;
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    stop();
    if (opened != null) {
      opened.close();
    }
  }

  private void rehearse(List<ProblemChoice> choices) {
    Solver solver =
        Solvers.automatic()
            .withMaxIterations(40)
            .withListener(
                step -> {
                  if (!wanted) {
                    throw new CancellationException();
                  }
                });
    try (NDManager scratch = manager().newSubManager()) {
      for (ProblemChoice choice : choices) {
        if (wanted) {
          StandardProblem problem = like(choice, scratch);
          problem.solve(scratch, problem.tune(solver));
        }
      }
    } catch (RuntimeException | LinkageError e) {
      // The real solve meets any fault again, and reports it.
      LOG.debug("The rehearsal ended early", e);
    }
  }

  private static StandardProblem like(ProblemChoice choice, NDManager manager) {
    Tensor square = random(manager, 50, 50);
    return switch (choice) {
      case EIGEN -> new Eigenproblem(ring(manager), 5, false);
      case CORRELATION -> new NearestCorrelation(square.add(square.transpose()));
      case PROCRUSTES -> new Procrustes(square, square.flip(), false);
      case MAXCUT -> new MaxCut(ring(manager));
      case KMEANS -> new KMeans(random(manager, 20 * ROWS, 10), 3);
      default -> new NonlinearEigenproblem(ROWS, 8, 1);
    };
  }

  private static Tensor random(NDManager manager, int rows, int columns) {
    return Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(rows, columns), 0));
  }

  private static SymmetricMatrix ring(NDManager manager) {
    int[] rows = IntStream.range(0, 3 * ROWS).map(k -> k / 3).toArray();
    int[] columns =
        IntStream.range(0, 3 * ROWS).map(k -> Math.floorMod(k / 3 + k % 3 - 1, ROWS)).toArray();
    double[] values = IntStream.range(0, 3 * ROWS).mapToDouble(k -> k % 3 == 1 ? 2 : -1).toArray();
    return SymmetricMatrix.of(SparseMatrix.of(manager, ROWS, ROWS, rows, columns, values));
  }
}
