package dev.solvent.problems.internal;

import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Determinant;
import dev.solvent.solvers.BlockQuadratic;
import dev.solvent.solvers.SparseCholesky;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A pose graph's objective as tr(XᵀQX). The rows of X are the positions but one, which is 0, and
 * then each rotation's columns. What it makes lives in the current workspace.
 */
public final class PoseForm {
  private final int poses;
  private final int dimension;

  /** Swaps pose 0 with the one whose position is held at 0. */
  private final int[] swap;

  private final Tensor like;
  private final SparseMatrix whole;
  private final SparseMatrix ofRotations;
  private final SparseCholesky ofPositions;

  /** A sum of weighted squares of linear forms, as a matrix. A negative index stands for a zero. */
  private static final class Squares {
    private final IntStream.Builder rows = IntStream.builder();
    private final IntStream.Builder columns = IntStream.builder();
    private final DoubleStream.Builder values = DoubleStream.builder();

    void add(double weight, int offset, int[] indices, double... coefficients) {
      for (int a = 0; a < indices.length; a++) {
        for (int b = 0; b < indices.length; b++) {
          if (indices[a] >= 0 && indices[b] >= 0) {
            rows.add(offset + indices[a]);
            columns.add(offset + indices[b]);
            values.add(weight * (coefficients[a] * coefficients[b]));
          }
        }
      }
    }

    SparseMatrix matrix(NDManager manager, int order) {
      return SparseMatrix.of(
          manager,
          order,
          order,
          rows.build().toArray(),
          columns.build().toArray(),
          values.build().toArray());
    }
  }

  /** Takes the edges of a connected graph, with each one's motion and two weights. */
  public PoseForm(
      int poses, int[] sources, int[] targets, Tensor motions, double[] kappa, double[] tau) {
    this.poses = poses;
    like = motions;
    int d = (int) motions.size(1) - 1;
    dimension = d;
    int free = poses - 1;
    double[] entries = motions.toDoubles();
    // Far from the origin, positions lose their digits. An edge of typical length is not far.
    double[] lengths = motions.slice(2, d, d + 1L).norm(1, 2).toDoubles();
    int anchor =
        sources[
            IntStream.range(0, lengths.length)
                .boxed()
                .sorted(Comparator.comparingDouble(edge -> lengths[edge]))
                .toList()
                .get((lengths.length - 1) / 2)];
    swap =
        IntStream.range(0, poses)
            .map(pose -> pose == 0 ? anchor : pose == anchor ? 0 : pose)
            .toArray();
    int[] from = IntStream.of(sources).map(pose -> swap[pose]).toArray();
    int[] to = IntStream.of(targets).map(pose -> swap[pose]).toArray();
    Squares all = new Squares();
    Squares rotations = new Squares();
    Squares positions = new Squares();
    for (int edge = 0; edge < from.length; edge++) {
      for (int column = 0; column <= d; column++) {
        // Rᵢ times this column of the motion, less the same column of pose j.
        int[] indices = new int[d + 2];
        double[] coefficients = new double[d + 2];
        for (int k = 0; k < d; k++) {
          indices[k] = (column < d ? 0 : free) + d * from[edge] + k;
          coefficients[k] = entries[(edge * (d + 1) + k) * (d + 1) + column];
        }
        indices[d] = column < d ? d * to[edge] + column : to[edge] - 1;
        indices[d + 1] = column < d ? -1 : from[edge] - 1;
        coefficients[d] = -1;
        coefficients[d + 1] = 1;
        if (column < d) {
          all.add(kappa[edge], free, indices, coefficients);
          rotations.add(kappa[edge], 0, indices, coefficients);
        } else {
          all.add(tau[edge], 0, indices, coefficients);
          positions.add(tau[edge], 0, new int[] {from[edge] - 1, to[edge] - 1}, 1, -1);
        }
      }
    }
    // A spring on the first rotation makes that matrix definite.
    for (int k = 0; k < d; k++) {
      rotations.add(Arrays.stream(kappa).max().orElseThrow(), 0, new int[] {k}, 1);
    }
    NDManager manager = Workspace.managerFor(motions.array());
    whole = all.matrix(manager, free + d * poses);
    ofRotations = rotations.matrix(manager, d * poses);
    ofPositions = factor(positions.matrix(manager, free));
  }

  /** The objective with each rotation widened to a block of orthonormal rows. */
  public BlockQuadratic relaxation() {
    return BlockQuadratic.overBlocks(whole, dimension, poses - 1);
  }

  /**
   * The chordal start: the best matrices with the first at the identity, each then made a rotation.
   */
  public Tensor chordal() {
    Tensor pulled =
        factor(ofRotations).solve(like.eye(dimension).pad(0, 0, (poses - 1L) * dimension));
    return posesNear(pulled.matMul(LinearAlgebra.inverse(pulled.slice(0, 0, dimension))));
  }

  /** The X of some poses. */
  public Tensor stacked(Tensor all) {
    Tensor upper = all.gather(0, swap).slice(1, 0, dimension);
    Tensor positions = upper.slice(2, dimension, dimension + 1L).squeeze(2);
    return Tensor.concat(
        0,
        List.of(
            positions.slice(0, 1, poses).sub(positions.get(0)),
            upper.slice(2, 0, dimension).matrixTranspose().reshape(-1, dimension)));
  }

  /** The poses nearest to an X with more columns. */
  public Tensor rounded(Tensor x) {
    Tensor blocks = x.slice(0, poses - 1L, x.size(0));
    Tensor flat = blocks.matMul(LinearAlgebra.svd(blocks).v().slice(1, 0, dimension));
    double majority = Determinant.signs(flat.reshape(poses, dimension, dimension)).sum().toDouble();
    double[] mirror = new double[dimension];
    Arrays.setAll(mirror, k -> k == 0 && majority < 0 ? -1 : 1);
    return posesNear(flat.mul(flat.constant(mirror)));
  }

  /** The nearest rotations to some blocks, with the best positions for them. */
  private Tensor posesNear(Tensor blocks) {
    Tensor transposed = Nearest.rotation(blocks.reshape(poses, dimension, dimension));
    Tensor pull =
        whole
            .matMul(transposed.reshape(-1, dimension).pad(0, poses - 1L, 0))
            .slice(0, 0, poses - 1L);
    Tensor positions = ofPositions.solve(pull.neg()).pad(0, 1, 0);
    return Tensor.concat(2, List.of(transposed.matrixTranspose(), positions.expandDims(2)))
        .pad(1, 0, 1)
        .add(like.eye(1).pad(0, dimension, 0).pad(1, dimension, 0))
        .gather(0, swap);
  }

  /**
   * For a connected graph these matrices are definite, unless rounding loses some edges beside
   * others.
   */
  private static SparseCholesky factor(SparseMatrix matrix) {
    try {
      return SparseCholesky.of(matrix);
    } catch (IllegalArgumentException e) {
      if (String.valueOf(e.getMessage()).contains("positive definite")) {
        throw new IllegalArgumentException(
            "The edges' weights lie too far apart for float64. Bring the largest within about 1e10 of the smallest.",
            e);
      }
      throw e;
    }
  }
}
