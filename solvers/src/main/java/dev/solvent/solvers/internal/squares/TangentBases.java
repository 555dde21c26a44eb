package dev.solvent.solvers.internal.squares;

import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.Manifold;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** An orthonormal basis B of each copy's tangent space, at one point. */
final class TangentBases {
  private final Copies copies;
  private final Tensor x;

  /** Entry j holds the j-th basis vector of every copy, laid out as the point is. */
  private final double[][] directions;

  private interface Visit {
    void at(double[] direction, int from, int to, int unknown);
  }

  TangentBases(Manifold manifold, Copies copies, Tensor x) {
    this.copies = copies;
    this.x = x;
    UnaryOperator<Tensor> projection = manifold.tangentProjection(x);
    double[][] columns = new double[most(Stack::size)][];
    Arrays.setAll(columns, entry -> projected(projection, entry));
    directions = new double[most(Stack::dimension)][(int) x.size()];
    for (Stack stack : copies.stacks()) {
      for (int copy = 0; copy < stack.copies(); copy++) {
        factor(columns, stack, stack.offset() + copy * stack.size());
      }
    }
  }

  /** The j-th basis vector of every copy at once, for each j. */
  List<Tensor> directions() {
    return Stream.of(directions).map(this::shaped).toList();
  }

  /** B M Bᵀ v, for a map M of the tangent coordinates. */
  Tensor through(UnaryOperator<double[]> map, Tensor v) {
    double[] entries = v.toDoubles();
    double[] coordinates = new double[copies.unknowns()];
    forEachVector(
        (direction, from, to, unknown) -> {
          for (int i = from; i < to; i++) {
            coordinates[unknown] += direction[i] * entries[i];
          }
        });
    double[] image = map.apply(coordinates);
    Arrays.fill(entries, 0);
    forEachVector(
        (direction, from, to, unknown) -> {
          for (int i = from; i < to; i++) {
            entries[i] += direction[i] * image[unknown];
          }
        });
    return v.constant(entries, v.shape().getShape());
  }

  private void forEachVector(Visit visit) {
    for (Stack stack : copies.stacks()) {
      for (int j = 0; j < stack.dimension(); j++) {
        for (int copy = 0; copy < stack.copies(); copy++) {
          int from = stack.offset() + copy * stack.size();
          visit.at(directions[j], from, from + stack.size(), stack.unknown(copy) + j);
        }
      }
    }
  }

  /** One column of every copy's projection matrix. */
  private double[] projected(UnaryOperator<Tensor> projection, int entry) {
    double[] units = new double[(int) x.size()];
    for (Stack stack : copies.stacks()) {
      for (int copy = 0; entry < stack.size() && copy < stack.copies(); copy++) {
        units[stack.offset() + copy * stack.size() + entry] = 1;
      }
    }
    try (Workspace scratch = Workspace.temporary(Workspace.managerFor(x.array()))) {
      return projection.apply(shaped(units)).toDoubles();
    }
  }

  /** P = BBᵀ by Cholesky's method with pivots. Since P² = P, the columns of B are orthonormal. */
  private void factor(double[][] columns, Stack stack, int first) {
    double[] diagonal = new double[stack.size()];
    Arrays.setAll(diagonal, i -> columns[i][first + i]);
    for (int j = 0; j < stack.dimension(); j++) {
      int pivot = 0;
      for (int i = 1; i < diagonal.length; i++) {
        pivot = diagonal[i] > diagonal[pivot] ? i : pivot;
      }
      // What is left has a trace of at least 1, unless this copy has lost a dimension.
      if (!(diagonal[pivot] * diagonal.length > 0.5)) {
        return;
      }
      double[] direction = directions[j];
      System.arraycopy(columns[pivot], first, direction, first, diagonal.length);
      for (int earlier = 0; earlier < j; earlier++) {
        double overlap = directions[earlier][first + pivot];
        for (int i = first; overlap != 0 && i < first + diagonal.length; i++) {
          direction[i] -= overlap * directions[earlier][i];
        }
      }
      double length = Math.sqrt(diagonal[pivot]);
      for (int i = 0; i < diagonal.length; i++) {
        direction[first + i] /= length;
        diagonal[i] -= direction[first + i] * direction[first + i];
      }
    }
  }

  private Tensor shaped(double[] entries) {
    return x.constant(entries, x.shape().getShape());
  }

  private int most(ToIntFunction<Stack> size) {
    return copies.stacks().stream().mapToInt(size).max().orElseThrow();
  }
}
