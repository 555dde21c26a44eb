package dev.solvent.problems;

import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.solvers.internal.factor.SymmetricRows;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Rounds unit vectors, one per vertex, to the two sides of a cut. */
final class Cuts {
  /** How many hyperplanes are tried, and how many where each one's cut is then improved. */
  private static final int HYPERPLANES = 200;

  private static final int IMPROVED_HYPERPLANES = 64;

  private Cuts() {}

  /** A rank at which the relaxation has no spurious minima, for almost every graph. */
  static int ampleRank(int vertices) {
    return Math.min(vertices, (int) Math.ceil(Math.sqrt(2.0 * vertices)) + 1);
  }

  /**
   * The largest cut that a hyperplane gives, once single vertices have changed sides for the
   * better.
   */
  static Tensor largest(SymmetricMatrix laplacian, Tensor x, Map<String, Object> figures) {
    SymmetricRows matrix = rows(laplacian, x);
    return best(matrix, x, heights -> improved(matrix, heights), IMPROVED_HYPERPLANES, 1, figures);
  }

  /** The smallest cut that a hyperplane through the median gives. */
  static Tensor smallestEven(SymmetricMatrix laplacian, Tensor x, Map<String, Object> figures) {
    return best(rows(laplacian, x), x, Cuts::splitAtMedian, HYPERPLANES, -1, figures);
  }

  /**
   * Tries the principal direction and random ones. Returns sides 0 and 1, the first vertex on 0.
   */
  private static Tensor best(
      SymmetricRows laplacian,
      Tensor x,
      UnaryOperator<double[]> toSigns,
      int hyperplanes,
      int goal,
      Map<String, Object> figures) {
    NDManager manager = Workspace.managerFor(x.array());
    Tensor random =
        Tensor.of(
            NativeArrays.gaussian(manager, x.dataType(), new Shape(hyperplanes, x.size(1)), 0));
    Tensor principal = LinearAlgebra.eigh(x.transpose().matMul(x)).vectors().transpose().get(-1);
    double[] best = {};
    double bestCut = 0;
    for (int i = -1; i < hyperplanes; i++) {
      try (Workspace scratch = Workspace.temporary(manager)) {
        double[] signs = toSigns.apply(x.matMul(i < 0 ? principal : random.get(i)).toDoubles());
        double cut = SmallArrays.dot(signs, laplacian.times(signs)) / 4;
        if (i < 0 || goal * (cut - bestCut) > 0) {
          best = signs;
          bestCut = cut;
        }
      }
    }
    figures.put("cut", bestCut);
    return x.constant(best).mul(best[0]).lt(0);
  }

  /** Turning vertex i round adds Lᵢᵢ - sᵢ (Ls)ᵢ to the cut. */
  private static double[] improved(SymmetricRows laplacian, double[] heights) {
    double[] signs = Arrays.stream(heights).map(height -> height >= 0 ? 1 : -1).toArray();
    for (boolean moved = true; moved; ) {
      moved = false;
      for (int i = 0; i < signs.length; i++) {
        moved |= turnIfBetter(laplacian, signs, i);
      }
    }
    return signs;
  }

  private static boolean turnIfBetter(SymmetricRows laplacian, double[] signs, int vertex) {
    double pull = 0;
    double size = 0;
    for (int k = laplacian.starts()[vertex]; k < laplacian.starts()[vertex + 1]; k++) {
      int other = laplacian.columns()[k];
      pull += other == vertex ? 0 : laplacian.values()[k] * signs[other];
      size += Math.abs(laplacian.values()[k]);
    }
    boolean better = -signs[vertex] * pull > 1e-12 * size;
    signs[vertex] *= better ? -1 : 1;
    return better;
  }

  private static double[] splitAtMedian(double[] heights) {
    double[] signs = new double[heights.length];
    Arrays.fill(signs, 1);
    IntStream.range(0, heights.length)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> heights[i]))
        .limit(heights.length / 2)
        .forEach(i -> signs[i] = -1);
    return signs;
  }

  private static SymmetricRows rows(SymmetricMatrix laplacian, Tensor x) {
    return SymmetricRows.of(
        laplacian.sparse == null
            ? laplacian.sparse(1, Workspace.managerFor(x.array()))
            : laplacian.sparse);
  }
}
