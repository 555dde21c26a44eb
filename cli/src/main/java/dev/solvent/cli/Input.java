package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.problems.StandardProblem;
import dev.solvent.solvers.Iteration;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A problem as it was read, which knows the files that go with it. */
interface Input {
  StandardProblem problem();

  /** Reads the point of {@code --start}. */
  NDList start(Path file, NDManager manager) throws IOException;

  /** Refuses, before the work, a solution that is too large to save. */
  default void requireSavable(Path file) throws IOException {}

  void save(Path file, NDArray solution) throws IOException;

  /** What {@code --plot} draws. */
  default Chart chart(String title, List<Iteration> steps, @Nullable NDArray solution) {
    return Chart.ofConvergence(title, steps);
  }
}
