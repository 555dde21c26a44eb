package dev.solvent.solvers;

import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.Workspace;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** Small helpers on tensors of any shape, seen as vectors. */
final class Vectors {
  private static final Kernel DOT =
      Kernel.of(
          "a: Tensor, b: Tensor",
          "float(torch.dot(torch.reshape(a, [-1]), torch.reshape(b, [-1])))");

  private Vectors() {}

  static double dot(Tensor a, Tensor b) {
    return DOT.number(a.array(), b.array());
  }

  /** Squares overflow long before the numbers do, in float32 above all. */
  static double length(Tensor v) {
    double squared = dot(v, v);
    if (squared > 1e-30 && squared < 1e30) {
      return Math.sqrt(squared);
    }
    double largest = v.size() == 0 ? 0 : v.abs().max().toDouble();
    return largest > 0 && Double.isFinite(largest)
        ? largest * v.div(largest).norm().toDouble()
        : largest;
  }

  static Tensor gaussian(Tensor like, long seed) {
    return Tensor.of(
        NativeArrays.gaussian(
            Workspace.managerFor(like.array()), like.dataType(), like.shape(), seed));
  }

  /** The matrix whose row i is the image of the i-th of some vectors, flattened. */
  static Tensor rows(
      long count, LongFunction<Tensor> vector, Tensor like, UnaryOperator<Tensor> operator) {
    return Tensor.stack(
        0,
        LongStream.range(0, count)
            .mapToObj(
                i ->
                    Workspace.compute(like, scratch -> operator.apply(vector.apply(i)).reshape(-1)))
            .toList());
  }

  /** Orthonormal rows that span the range of an orthogonal projection. */
  static Tensor basis(UnaryOperator<Tensor> projection, Tensor like) {
    LinearAlgebra.Eigen eigen =
        LinearAlgebra.eigh(rows(like.size(), i -> Probes.unit(like, i), like, projection));
    long dropped = Math.round(eigen.values().lt(0.5).sum().toDouble());
    return eigen.vectors().slice(1, dropped, like.size()).transpose();
  }

  static void requireSmall(String solver, Tensor x, int most) {
    if (x.size() > most) {
      throw new IllegalArgumentException(
          solver
              + " is for at most "
              + most
              + " unknowns, and this problem has "
              + x.size()
              + ". The default solver has no such limit.");
    }
  }
}
