package dev.solvent.solvers.internal.vectors;

import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Probes;
import dev.solvent.autodiff.internal.SmallArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;

/** Small helpers on tensors of any shape, seen as vectors. */
public final class Vectors {
  private static final Kernel DOT =
      Kernel.of(
          "a: Tensor, b: Tensor",
          "float(torch.dot(torch.reshape(a, [-1]), torch.reshape(b, [-1])))");

  private Vectors() {}

  /** The sum of the products of the entries. */
  public static double dot(Tensor a, Tensor b) {
    if (!SmallArrays.isSmall(a.array()) || a.size() != b.size()) {
      return DOT.number(a.array(), b.array());
    }
    double[] left = a.toDoubles();
    return SmallArrays.dot(left, a.equals(b) ? left : b.toDoubles());
  }

  /** Squares overflow long before the numbers do, in float32 above all. */
  public static double length(Tensor v) {
    double squared = dot(v, v);
    if (squared > 1e-30 && squared < 1e30) {
      return Math.sqrt(squared);
    }
    double largest = largest(v);
    return largest > 0 && Double.isFinite(largest)
        ? largest * v.div(largest).norm().toDouble()
        : largest;
  }

  /** Normal random entries, the same for the same seed. */
  public static Tensor gaussian(Tensor like, long seed) {
    return Tensor.of(
        NativeArrays.gaussian(
            Workspace.managerFor(like.array()), like.dataType(), like.shape(), seed));
  }

  /** Random entries near 1 or -1: none is near zero and missed, and they differ, so none cancel. */
  public static Tensor wobble(Tensor like, long seed) {
    SplittableRandom random = new SplittableRandom(10 + seed);
    double[] values = new double[Math.toIntExact(like.size())];
    for (int i = 0; i < values.length; i++) {
      double uniform = 2 * random.nextDouble() - 1;
      // These two give a variance of 1.
      values[i] = Math.copySign(0.7, uniform) + 0.573 * uniform;
    }
    return like.constant(values, like.shape().getShape());
  }

  /** The largest magnitude of an entry, or 0 if there is none. */
  public static double largest(Tensor v) {
    if (!SmallArrays.isSmall(v.array())) {
      return v.size() == 0 ? 0 : v.abs().max().toDouble();
    }
    double largest = 0;
    for (double entry : v.toDoubles()) {
      largest = Math.max(largest, Math.abs(entry));
    }
    return largest;
  }

  /** A length that is typical of a point. */
  public static double sizeOf(Tensor x) {
    double length = length(x);
    return length > 0 ? length : 1;
  }

  /** The same, but at least {@code least}, which is a thousandth of the size that zero gets. */
  public static double sizeOf(Tensor x, double least) {
    double length = length(x);
    return length > 0 ? Math.max(length, least) : 1e3 * least;
  }

  /** Copies that belong to a manager. */
  public static NDList copies(List<Tensor> tensors, NDManager manager) {
    return new NDList(
        tensors.stream().map(tensor -> NativeArrays.copy(tensor.array(), manager)).toList());
  }

  /** The matrix whose row i is the image of the i-th of some vectors, flattened. */
  public static Tensor rows(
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
  public static Tensor basis(UnaryOperator<Tensor> projection, Tensor like) {
    LinearAlgebra.Eigen eigen =
        LinearAlgebra.eigh(rows(like.size(), i -> Probes.unit(like, i), like, projection));
    long dropped = Math.round(eigen.values().lt(0.5).sum().toDouble());
    return eigen.vectors().slice(1, dropped, like.size()).transpose();
  }

  /** Refuses a point with too many unknowns for a solver. */
  public static void requireSmall(String solver, Tensor x, int most) {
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
