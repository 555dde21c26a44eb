package dev.solvent.manifolds;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.internal.Chart;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Matrices X = UVᵀ, with orthonormal columns in U. */
record FixedRank(int rows, int columns, int rank) {
  /** By how much a singular value may differ from the one that a chart was made for. */
  private static final double DRIFT = 10;

  /** The set whose objective sees X. */
  Manifold asMatrix() {
    String name = "fixedRank";
    return Lifted.of(
        name,
        base(name),
        new Shape(rows, columns),
        FixedRank::product,
        x -> {
          Tensor u = LinearAlgebra.svd(x).u().slice(1, 0, rank);
          return List.of(u, x.transpose().matMul(u));
        },
        1,
        (own, x) -> chart(own, x, uv -> List.of(product(uv))));
  }

  /** The set whose objective sees two factors of X. */
  Manifold asFactors() {
    String name = "fixedRankFactors";
    return new Lifted(
        name,
        base(name),
        new Shape(rows, columns),
        uv -> uv,
        uv -> {
          if (uv.size() != 2) {
            throw new IllegalArgumentException(
                "A point of " + name + " has 2 parts, not " + uv.size());
          }
          LinearAlgebra.Qr qr =
              LinearAlgebra.qr(Checks.shaped(name, uv.get(0), new Shape(rows, rank)));
          return List.of(
              qr.q(),
              Checks.shaped(name, uv.get(1), new Shape(columns, rank)).matMul(qr.r().transpose()));
        },
        1,
        (own, x) -> chart(own, x, uv -> uv));
  }

  private Manifold base(String name) {
    Checks.positive(name, rows, columns);
    Checks.rankAtMost(name, rank, Math.min(rows, columns));
    return factors(Manifolds.stiefel(rows, rank));
  }

  private static Tensor product(List<Tensor> uv) {
    return uv.get(0).matMul(uv.get(1).transpose());
  }

  /**
   * U and V themselves suit singular values near 1. For others, X = L W Rᵀ with free factors, where
   * W = s² / σ and both factors start with columns of length σ / s, for the largest value s. A step
   * in any column of either then changes X by s times its length.
   */
  private Chart chart(Lifted own, Tensor x, UnaryOperator<List<Tensor>> view) {
    List<Tensor> uv = own.base().lift(x);
    LinearAlgebra.Svd svd = LinearAlgebra.svd(uv.get(1));
    double[] values = resolved(svd.values());
    double[] ones = Arrays.stream(values).map(value -> 1).toArray();
    if (isNear(values, ones)) {
      return Chart.own(
          own,
          x,
          z -> isNear(resolved(LinearAlgebra.svd(own.base().lift(z).get(1)).values()), ones));
    }
    Tensor lengths = x.constant(values, rank).div(values[0]);
    Tensor weights = lengths.reciprocal().mul(values[0]);
    Manifold free = factors(Manifolds.euclidean(rows, rank));
    return new Chart(
        own.over(free, lr -> view.apply(List.of(lr.get(0).mul(weights), lr.get(1)))),
        free.unlift(
            List.of(
                uv.get(0).matMul(svd.v()).mul(lengths), svd.u().mul(svd.values()).div(values[0]))),
        z -> {
          List<Tensor> lr = free.lift(z);
          LinearAlgebra.Qr qr = LinearAlgebra.qr(lr.get(0));
          return free.unlift(List.of(qr.q(), lr.get(1).matMul(qr.r().mul(weights).transpose())));
        },
        (z, gradient) -> {
          Tensor r = LinearAlgebra.qr(free.lift(z).get(0)).r();
          List<Tensor> by = free.lift(gradient);
          return free.unlift(
              List.of(
                  by.get(0).matMul(r.transpose()),
                  LinearAlgebra.solveLower(r.mul(weights).transpose(), by.get(1).transpose())
                      .transpose()));
        },
        // Either factor can drift far from orthogonal columns while the singular values of X stay.
        z ->
            free.lift(z).stream()
                .map(factor -> resolved(LinearAlgebra.svd(factor.div(lengths)).values()))
                .allMatch(drift -> isNear(Arrays.stream(drift).map(d -> d * d).toArray(), ones)));
  }

  private Manifold factors(Manifold left) {
    return Manifolds.product(left, Manifolds.euclidean(columns, rank));
  }

  /** A singular value that is lost in rounding says nothing of size, so the largest stands in. */
  private static double[] resolved(Tensor singular) {
    double[] values = singular.toDoubles();
    double largest = values[0] > 0 ? values[0] : 1;
    double least = Math.pow(NativeArrays.epsilon(singular.dataType()), 0.75) * largest;
    return Arrays.stream(values).map(value -> value > least ? value : largest).toArray();
  }

  private static boolean isNear(double[] values, double[] others) {
    return IntStream.range(0, values.length)
        .allMatch(i -> Math.abs(Math.log(values[i] / others[i])) <= Math.log(DRIFT));
  }
}
