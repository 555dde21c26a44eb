package dev.solvent.problems;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.internal.Components;
import dev.solvent.problems.internal.Memory;
import dev.solvent.problems.internal.PoseForm;
import dev.solvent.solvers.BlockQuadratic;
import dev.solvent.solvers.Phases;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Residuals;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Status;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Finds poses (R, t) from measurements (R̃, t̃) of one as seen from another: minimise the sum over
 * the edges of κ ‖Rⱼ - Rᵢ R̃‖² + τ ‖tⱼ - tᵢ - Rᵢ t̃‖². A point is a stack of {@link
 * Manifolds#rigidMotions}.
 */
public final class PoseGraph implements StandardProblem {
  /** How many columns the staircase may add. Where it has to, the poses are seldom certified. */
  private static final int MOST_EXTRA_COLUMNS = 7;

  /** How far above the bound a certified value may be, as a share. */
  private static final double GAP = 1e-5;

  private final int poses;
  private final int[] from;
  private final int[] to;
  private final Tensor motions;
  private final double[] kappa;
  private final double[] tau;

  /**
   * What the weakest edge costs if it is turned, or moved by a typical length: the measure of a gap
   * near 0.
   */
  private final double weakest;

  /**
   * Takes, for each edge, the poses i and j that it joins, counted from 0; its motion [[R̃, t̃],
   * [0, 1]], in a stack of 3 x 3 or 4 x 4 matrices; and its weights κ and τ. The graph must be
   * connected.
   */
  public PoseGraph(
      int[] from, int[] to, Tensor motions, double[] rotationWeights, double[] translationWeights) {
    int edges = from.length;
    if (edges == 0
        || !IntStream.of(to.length, rotationWeights.length, translationWeights.length)
            .allMatch(length -> length == edges)
        || !List.of(new Shape(edges, 3, 3), new Shape(edges, 4, 4)).contains(motions.shape())) {
      throw new IllegalArgumentException(
          String.format(
              Locale.ROOT,
              "Each edge needs two ends, a 3 x 3 or 4 x 4 motion and two weights. There are %d and %d ends, motions of shape %s, and %d and %d weights.",
              edges,
              to.length,
              motions.shape(),
              rotationWeights.length,
              translationWeights.length));
    }
    Inputs.matrix("The motions", motions.reshape(edges, -1));
    Manifold rigid = Manifolds.power(Manifolds.rigidMotions((int) motions.size(1) - 1), edges);
    if (Autodiff.value(all -> rigid.constraint(all).abs().max(), motions.array()) > 1e-3) {
      throw new IllegalArgumentException(
          "The motions must be rigid: [[R, t], [0, 1]] with an orthogonal R");
    }
    for (int edge = 0; edge < edges; edge++) {
      if (Math.min(from[edge], to[edge]) < 0 || from[edge] == to[edge]) {
        throw new IllegalArgumentException(
            "Edge "
                + edge
                + " must join two poses, counted from 0, not "
                + from[edge]
                + " and "
                + to[edge]);
      } else if (!(Math.min(rotationWeights[edge], translationWeights[edge]) > 0
          && Double.isFinite(rotationWeights[edge] + translationWeights[edge]))) {
        throw new IllegalArgumentException(
            "The weights of edge " + edge + " must be above 0 and finite");
      }
    }
    poses = 1 + IntStream.concat(IntStream.of(from), IntStream.of(to)).max().orElseThrow();
    this.from = from.clone();
    this.to = to.clone();
    this.motions = motions;
    kappa = rotationWeights.clone();
    tau = translationWeights.clone();
    weakest = weakestEdge();
    int apart = Components.firstApart(poses, from, to);
    if (apart >= 0) {
      throw new IllegalArgumentException(
          "The graph is not connected: no edges lead from pose 0 to pose " + apart);
    }
  }

  /** A least-squares problem, which starts at the chordal estimate. */
  @Override
  public Problem problem() {
    return fit().startingAt(Workspace.compute(motions, scratch -> form().chordal()).array());
  }

  /**
   * If the first minimum is not certified, climbs the staircase of {@link BlockQuadratic} from it,
   * and tries again from the poses nearest to the top.
   */
  @Override
  public Answer solve(NDManager manager, Solver solver) {
    Phases phases = solver.begin(manager);
    try (Workspace scratch = Workspace.temporary(manager)) {
      Problem fit = fit();
      PoseForm form = form();
      Problem fromChordal = fit.startingAt(form.chordal().array());
      Result result =
          phases.starts() == 1 ? phases.solveFromStart(fromChordal) : phases.solve(fromChordal);
      if (!Double.isFinite(result.value())) {
        return Answer.ifFinite(result, this::answer);
      }
      BlockQuadratic relaxation = form.relaxation();
      NDArray stacked = form.stacked(Tensor.of(result.point())).array();
      double bound = relaxation.certify(stacked).lowerBound();
      if (!meets(result, bound) && result.status() == Status.CONVERGED) {
        BlockQuadratic.Solution top =
            relaxation.solve(phases, dimension() + MOST_EXTRA_COLUMNS, stacked);
        bound = Math.max(bound, top.certificate().lowerBound());
        Result second =
            phases.solveFromStart(
                fit.startingAt(form.rounded(Tensor.of(top.result().point())).array()));
        if (second.value() < result.value()) {
          result = second;
          bound = Math.max(bound, bound(form, second));
        }
      }
      return answer(phases.withTotals(result), bound);
    }
  }

  /**
   * The solution has the poses, moved together so that the first is the identity. No poses have a
   * value below {@code lowerBound}, and {@code certified} says whether these are proven to be the
   * global minimum.
   */
  @Override
  public Answer answer(Result result) {
    try (Workspace scratch = Workspace.temporary(result.point().getManager())) {
      return answer(result, bound(form(), result));
    }
  }

  private Answer answer(Result result, double bound) {
    return Answer.of(
        result,
        (x, figures) -> {
          figures.put("certified", meets(result, bound));
          figures.put("lowerBound", Math.max(0, Math.min(bound, result.value())));
          return LinearAlgebra.inverse(x.get(0)).matMul(x);
        });
  }

  private static double bound(PoseForm form, Result result) {
    return form.relaxation().certify(form.stacked(Tensor.of(result.point())).array()).lowerBound();
  }

  private boolean meets(Result result, double bound) {
    return result.value() - Math.max(0, bound) <= GAP * (result.value() + weakest);
  }

  private double weakestEdge() {
    int d = dimension();
    double[] lengths;
    try (Workspace scratch = Workspace.temporary(motions.array().getManager())) {
      lengths =
          Arrays.stream(motions.slice(1, 0, d).slice(2, d, d + 1L).norm(1, 2).toDoubles())
              .sorted()
              .toArray();
    }
    double typical = lengths[(lengths.length - 1) / 2];
    return Math.min(
        Arrays.stream(kappa).min().orElseThrow(),
        Arrays.stream(tau).min().orElseThrow() * (typical > 0 ? typical * typical : 1));
  }

  private Problem fit() {
    int d = dimension();
    Memory.require(
        150.0 * (d + 1) * (d + 1) * ((double) from.length + poses), "Take a part of the graph.");
    double[] roots = new double[from.length * (d + 1)];
    Arrays.setAll(roots, k -> Math.sqrt((k % (d + 1) < d ? kappa : tau)[k / (d + 1)]));
    Tensor weights = motions.constant(roots, from.length, 1, d + 1L);
    return Problem.leastSquares(
        Manifolds.power(Manifolds.rigidMotions(d), poses),
        Residuals.touching(
            ends -> ends.get(1).sub(ends.get(0).matMul(motions)).mul(weights), from, to));
  }

  private PoseForm form() {
    return new PoseForm(poses, from, to, motions, kappa, tau);
  }

  private int dimension() {
    return (int) motions.size(1) - 1;
  }
}
