package dev.solvent.manifolds;

import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.SparseMatrix;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.List;
import java.util.function.UnaryOperator;

/** The manifolds of the form XᵀBX = R, each with a way to draw a point. */
final class QuadraticFamilies {
  private QuadraticFamilies() {}

  static Manifold generalized(boolean subspaces, Tensor b, int columns) {
    Checks.symmetric(generalizedName(subspaces), b);
    return generalized(subspaces, b.size(0), product(b), columns);
  }

  static Manifold generalized(boolean subspaces, SparseMatrix b, int columns) {
    if (b.shape().get(0) != b.shape().get(1) || !b.isSymmetric()) {
      throw Checks.notSymmetric(generalizedName(subspaces));
    }
    return generalized(subspaces, b.shape().get(0), b::matMul, columns);
  }

  private static Manifold generalized(
      boolean subspaces, long order, UnaryOperator<Tensor> timesB, int columns) {
    String name = generalizedName(subspaces);
    Checks.rankAtMost(name, columns, order);
    return new Quadratic(
        name,
        new Shape(order, columns),
        timesB,
        Quadratic.Target.IDENTITY,
        subspaces ? Quadratic.Kind.SUBSPACES : Quadratic.Kind.FRAMES,
        random ->
            normalize(
                random.orthonormal(order, columns),
                timesB,
                name + " needs a positive semidefinite B of rank at least " + columns));
  }

  static Manifold hyperbolic(Tensor b, int columns) {
    Checks.symmetric("hyperbolic", b);
    long order = b.size(0);
    long positive;
    try (Workspace scratch = Workspace.temporary(b.array().getManager())) {
      Tensor values = LinearAlgebra.eigh(b).values();
      double rounding =
          (double) order * NativeArrays.epsilon(b.dataType()) * values.abs().max().toDouble();
      positive = Math.round(values.gt(rounding).sum().toDouble());
    }
    if (columns < 1 || columns > positive) {
      throw new IllegalArgumentException(
          "hyperbolic needs from 1 column to as many as B has positive eigenvalues, "
              + positive
              + ", not "
              + columns);
    }
    return new Quadratic(
        "hyperbolic",
        new Shape(order, columns),
        product(b),
        Quadratic.Target.IDENTITY,
        Quadratic.Kind.INDEFINITE,
        random -> {
          // In B's eigenbasis: a unit part where B is positive, and a smaller part where it is not.
          LinearAlgebra.Eigen eigen = LinearAlgebra.eigh(b.toType(DataType.FLOAT64));
          Tensor rest = random.gaussian(order - positive, columns);
          Tensor parts =
              Tensor.concat(
                  0,
                  List.of(
                      rest.mul(0.5).div(rest.norm().maximum(1)),
                      random.orthonormal(positive, columns)));
          Tensor sizes = eigen.values().abs().maximum(eigen.values().get(order - positive));
          return normalize(
              eigen.vectors().matMul(parts.div(sizes.sqrt().expandDims(1))),
              product(b),
              "hyperbolic found no point");
        });
  }

  static Manifold symplectic(int rows, int columns) {
    if (rows % 2 != 0 || columns % 2 != 0 || columns < 2 || columns > rows) {
      throw new IllegalArgumentException(
          "symplecticStiefel needs even sizes, and no more columns than rows, not "
              + rows
              + " x "
              + columns);
    }
    int half = columns / 2;
    Quadratic.Target target =
        new Quadratic.Target(QuadraticFamilies::timesJ, m -> timesJ(m).neg(), -1);
    return new Quadratic(
        "symplecticStiefel",
        new Shape(rows, columns),
        QuadraticFamilies::timesJ,
        target,
        Quadratic.Kind.INDEFINITE,
        random -> {
          // A unitary frame, sheared by [[I, S], [0, I]] with a small symmetric S.
          Tensor frame =
              ComplexStiefel.asReal(random.point(new ComplexStiefel(false, rows / 2, half)));
          Tensor s = random.gaussian(half, half).mul(0.1 / Math.sqrt(half));
          return frame.add(frame.matMul(s.add(s.transpose()).pad(0, 0, half).pad(1, half, 0)));
        });
  }

  static Manifold lieGroup(Tensor r) {
    int symmetry = Checks.symmetry("quadraticLieGroup", r);
    if (symmetry == 0) {
      throw new IllegalArgumentException(
          "quadraticLieGroup needs a symmetric or skew-symmetric matrix R");
    }
    Tensor inverse;
    try (Workspace beside = Workspace.on(r.array().getManager())) {
      inverse = LinearAlgebra.inverse(r);
    } catch (ArithmeticException singular) {
      throw new IllegalArgumentException(
          "quadraticLieGroup needs an invertible matrix R", singular);
    }
    return new Quadratic(
        "quadraticLieGroup",
        r.shape(),
        product(r),
        new Quadratic.Target(product(r), product(inverse), symmetry),
        Quadratic.Kind.INDEFINITE,
        random -> {
          // The group's algebra holds R⁻¹K for each K with the symmetry that R lacks.
          Tensor k = random.gaussian(r.shape().getShape());
          Tensor generator = product(inverse).apply(k.addScaled(k.transpose(), -symmetry));
          return LinearAlgebra.expm(
              generator
                  .div(generator.norm().maximum(Double.MIN_NORMAL))
                  .mul(0.5 * Math.sqrt((double) r.size(0))));
        });
  }

  private static String generalizedName(boolean subspaces) {
    return subspaces ? "generalizedGrassmann" : "generalizedStiefel";
  }

  private static UnaryOperator<Tensor> product(Tensor matrix) {
    return x -> matrix.toType(x.dataType()).matMul(x);
  }

  /** J = [[0, I], [-I, 0]] times a matrix. */
  private static Tensor timesJ(Tensor x) {
    long half = x.size(0) / 2;
    return Tensor.concat(0, List.of(x.slice(0, half, 2 * half), x.slice(0, 0, half).neg()));
  }

  /** X (XᵀBX)^(-1/2). */
  private static Tensor normalize(Tensor x, UnaryOperator<Tensor> timesB, String problem) {
    LinearAlgebra.Eigen gram = LinearAlgebra.eigh(x.transpose().matMul(timesB.apply(x)));
    if (!(gram.values().get(0).toDouble() > 1e-14 * gram.values().get(-1).abs().toDouble())) {
      throw new IllegalArgumentException(problem);
    }
    return x.matMul(gram.vectors().div(gram.values().sqrt()).matMul(gram.vectors().transpose()));
  }
}
