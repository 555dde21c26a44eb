package dev.solvent.benchmarks;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import dev.solvent.autodiff.Objective;
import dev.solvent.autodiff.Tensor;
import dev.solvent.manifolds.Geometry;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.solvers.Problem;
import java.util.Collections;
import java.util.Map;
import java.util.Random;
import java.util.function.UnaryOperator;

/** Powers and means, each beside what a user would write without it. */
final class GeometryBenchmarks {
  private static final int ROTATIONS = 1000;
  private static final int PAIRS = 8000;

  private GeometryBenchmarks() {}

  /** Finds rotations from relative ones: as a power, as a product, and batched by hand. */
  static void powers() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Manifold power = Manifolds.power(Manifolds.rotations(3), ROTATIONS);
      Tensor truth = Tensor.of(power.randomPoint(manager, DataType.FLOAT64, 1));
      NDArray start = power.randomPoint(manager, DataType.FLOAT64, 2);
      int[] from = new Random(0).ints(PAIRS, 0, ROTATIONS).toArray();
      int[] to = new Random(1).ints(PAIRS, 0, ROTATIONS).toArray();
      Tensor measured = truth.gather(0, from).matrixTranspose().matMul(truth.gather(0, to));
      Objective misfit =
          r -> r.gather(0, from).matMul(measured).sub(r.gather(0, to)).square().sum();

      UnaryOperator<Tensor> constraint = r -> r.matrixTranspose().matMul(r).sub(r.eye(3));
      Manifold byHand =
          Manifolds.custom(
              power.shape(), constraint, r -> r.addScaled(r.matMul(constraint.apply(r)), -0.5));
      Manifold product =
          Manifolds.product(
              Collections.nCopies(ROTATIONS, Manifolds.rotations(3)).toArray(Manifold[]::new));
      NDList parts = new NDList(Tensor.of(start).unstack(0).stream().map(Tensor::array).toList());
      Rounds rounds =
          Rounds.of(
              3,
              1,
              Map.of(
                  "power", solving(Problem.minimize(misfit, power).startingAt(start), manager),
                  "by hand", solving(Problem.minimize(misfit, byHand).startingAt(start), manager),
                  "product",
                      solving(
                          Problem.minimizeJointly(p -> misfit.apply(Tensor.stack(0, p)), product)
                              .startingAt(parts),
                          manager)));
      rounds.printRatio("power", "by hand");
      rounds.printRatio("product", "power");
    }
  }

  /** The mean of 100 positive definite matrices of order 10, beside a solve for it. */
  static void means() {
    try (NDManager manager = NDManager.newBaseManager()) {
      Geometry geometry = Geometry.affineInvariant(10);
      Tensor points = Tensor.of(geometry.randomPoints(manager, DataType.FLOAT64, 100, 1));
      Problem problem =
          Problem.minimize(x -> geometry.distance(x, points).square().sum(), geometry.manifold());
      Runnable mean = () -> geometry.mean(points).array().close();
      Rounds.of(5, 3, Map.of("mean", mean, "solve", solving(problem, manager)))
          .printRatio("solve", "mean");
    }
  }

  private static Runnable solving(Problem problem, NDManager manager) {
    return () -> {
      try (NDManager scratch = manager.newSubManager()) {
        Solves.converged(problem.solve(scratch));
      }
    };
  }
}
