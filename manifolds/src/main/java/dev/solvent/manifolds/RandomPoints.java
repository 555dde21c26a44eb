package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.LinearAlgebra;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.autodiff.internal.Workspace;
import java.util.SplittableRandom;
import java.util.function.Function;

/** The seeded draws that random points are made from, in float64. */
final class RandomPoints {
  private final NDManager manager;
  private final SplittableRandom seeds;

  private RandomPoints(NDManager manager, long seed) {
    this.manager = manager;
    this.seeds = new SplittableRandom(seed);
  }

  /** Runs a recipe, and returns its result in the wanted type with nothing else left behind. */
  static NDArray draw(
      NDManager manager, DataType type, long seed, Function<RandomPoints, Tensor> recipe) {
    try (Workspace scratch = Workspace.temporary(manager)) {
      return NativeArrays.copy(
          recipe.apply(new RandomPoints(scratch.manager(), seed)).array(), type, manager);
    }
  }

  Tensor gaussian(long... shape) {
    return Tensor.of(
        NativeArrays.gaussian(manager, DataType.FLOAT64, new Shape(shape), seeds.nextLong()));
  }

  /** Uniform among the matrices whose shorter side is orthonormal. */
  Tensor orthonormal(long rows, long columns) {
    return rows < columns
        ? orthonormal(columns, rows).transpose()
        : LinearAlgebra.qr(gaussian(rows, columns)).q();
  }

  Tensor point(Manifold manifold) {
    return Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, seeds.nextLong()));
  }
}
