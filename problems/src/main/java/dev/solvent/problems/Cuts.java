package dev.solvent.problems;

import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Autodiff;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Rounds unit vectors, one per vertex, to the two sides of a cut. */
final class Cuts {
  private static final int HYPERPLANES = 200;

  private Cuts() {}

  /** A rank at which the relaxation has no spurious minima, for almost every graph. */
  static int ampleRank(int vertices) {
    return Math.min(vertices, (int) Math.ceil(Math.sqrt(2.0 * vertices)) + 1);
  }

  /**
   * Tries the principal direction and random ones. Returns sides 0 and 1, the first vertex on 0.
   */
  static Tensor best(
      SymmetricMatrix laplacian,
      Tensor x,
      UnaryOperator<Tensor> toSigns,
      boolean largest,
      Map<String, Object> figures) {
    Tensor random =
        Tensor.of(
            NativeArrays.gaussian(
                Workspace.managerFor(x.array()),
                x.dataType(),
                new Shape(HYPERPLANES, x.size(1)),
                0));
    Tensor normals =
        Tensor.concat(
            0,
            List.of(
                LinearAlgebra.eigh(x.transpose().matMul(x))
                    .vectors()
                    .transpose()
                    .slice(0, -1, x.size(1)),
                random));
    LongFunction<Tensor> signs = i -> toSigns.apply(x.matMul(normals.get(i)));
    double[] cuts =
        LongStream.range(0, normals.size(0))
            .mapToDouble(
                i -> Autodiff.value(unused -> laplacian.form(signs.apply(i)).div(4), x.array()))
            .toArray();
    int best =
        IntStream.range(0, cuts.length)
            .boxed()
            .max(Comparator.comparingDouble(i -> largest ? cuts[i] : -cuts[i]))
            .orElseThrow();
    figures.put("cut", cuts[best]);
    Tensor sides = signs.apply(best);
    return sides.mul(sides.get(0)).lt(0);
  }
}
