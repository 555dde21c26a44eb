package dev.solvent.cli;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.Tensor;
import dev.solvent.datasets.poses.G2oFile;
import dev.solvent.optimizers.internal.files.AtomicFiles;
import dev.solvent.problems.PoseGraph;
import dev.solvent.problems.internal.Components;
import dev.solvent.solvers.Iteration;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pose graph, which is read and saved as g2o. */
record PoseInput(PoseGraph problem, G2oFile graph) implements Input {
  static PoseInput read(Path file, NDManager manager) throws IOException {
    G2oFile graph = G2oFile.read(file);
    long[] ids = graph.ids();
    int apart = Components.firstApart(ids.length, graph.from(), graph.to());
    if (graph.from().length == 0) {
      throw new IOException(file + " has no edge");
    } else if (apart >= 0) {
      throw new IOException(
          file
              + " is not connected: no edges lead from vertex "
              + ids[0]
              + " to vertex "
              + ids[apart]
              + ". Solve each part by itself, or add an edge between them.");
    }
    return new PoseInput(
        new PoseGraph(
            graph.from(),
            graph.to(),
            Tensor.of(graph.motions(manager)),
            graph.rotationWeights(),
            graph.translationWeights()),
        graph);
  }

  @Override
  public NDList start(Path file, NDManager manager) throws IOException {
    G2oFile other = G2oFile.read(file);
    if (!Arrays.equals(other.ids(), graph.ids())) {
      throw new IOException(file + " does not have the ids of the graph's vertices");
    }
    return new NDList(other.vertices(manager));
  }

  @Override
  public void save(Path file, NDArray solution) throws IOException {
    AtomicFiles.write(file, stream -> graph.write(stream, graph.anchored(solution)));
  }

  @Override
  public Chart chart(String title, List<Iteration> steps, @Nullable NDArray solution) {
    if (solution == null) {
      return Input.super.chart(title, steps, null);
    }
    Tensor positions = Tensor.of(graph.anchored(solution)).transpose().get(-1);
    return Chart.ofPath(title, positions.get(0).toDoubles(), positions.get(1).toDoubles());
  }
}
