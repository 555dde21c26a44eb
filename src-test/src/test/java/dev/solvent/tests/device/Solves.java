package dev.solvent.tests.device;

import static org.assertj.core.api.Assertions.assertThat;

import ai.djl.Device;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.NativeArrays;
import dev.solvent.manifolds.Manifold;
import dev.solvent.manifolds.Manifolds;
import dev.solvent.problems.NearestCorrelation;
import dev.solvent.solvers.Problem;
import dev.solvent.solvers.Result;
import dev.solvent.solvers.Solver;
import dev.solvent.solvers.Solvers;
import dev.solvent.solvers.Status;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** Manifolds and solvers, for the stand-in device. */
final class Solves {
  private Solves() {}

  /** Manifolds of 4 x 2 matrices that hold an array, made with the given manager. */
  static Map<String, Function<NDManager, Manifold>> holdingConstants() {
    Map<String, Function<NDManager, Manifold>> all = new TreeMap<>();
    all.put("generalized Stiefel", m -> Manifolds.generalizedStiefel(diagonal(m, 1, 2, 3, 4), 2));
    all.put("hyperbolic", m -> Manifolds.hyperbolic(diagonal(m, 1, 2, 3, -1), 2));
    all.put("range", m -> Manifolds.stiefelWithRange(vector(m, 1, 2, 3, 4), 2));
    all.put(
        "custom",
        m -> {
          Tensor lengths = vector(m, 1, 2);
          return Manifolds.custom(
              new Shape(4, 2), x -> x.square().sum(0).sub(lengths.toType(x.dataType())));
        });
    return all;
  }

  static void addTo(Map<String, StandIn.Work> works) {
    Map<String, Function<NDManager, Manifold>> manifolds = holdingConstants();
    manifolds.put("Lie group", m -> Manifolds.quadraticLieGroup(diagonal(m, 1, 1, -1)));
    manifolds.put("Grassmann", m -> Manifolds.grassmann(4, 2));
    manifolds.put("rotations", m -> Manifolds.rotations(3));
    manifolds.put("oblique", m -> Manifolds.oblique(4, 2));
    manifolds.put("symplectic", m -> Manifolds.symplecticStiefel(4, 2));
    manifolds.put("simplex", m -> Manifolds.simplex(4));
    manifolds.put("positive definite", m -> Manifolds.positiveDefinite(3));
    manifolds.forEach(
        (name, make) ->
            works.put(
                "manifold " + name,
                manager -> maps(make.apply(manager.newSubManager(Device.cpu())), manager)));

    new TreeMap<>(
            Map.of(
                "L-BFGS", Solvers.lbfgs(),
                "BFGS", Solvers.bfgs(),
                "CG", Solvers.conjugateGradient(),
                "trust region", Solvers.trustRegion(),
                "cubic", Solvers.cubicRegularization()))
        .forEach((name, solver) -> works.put("solve by " + name, m -> solve(eigen(m), solver, m)));
    new TreeMap<>(
            Map.of("RALM", Solvers.augmentedLagrangian(), "RSQO", Solvers.sequentialQuadratic()))
        .forEach((name, solver) -> works.put("solve by " + name, m -> solve(capped(), solver, m)));
    works.put(
        "nearest correlation",
        m ->
            solve(
                new NearestCorrelation(diagonal(m, 1, 2, 3).add(0.5)).problem(),
                Solvers.lbfgs(),
                m));
  }

  /** The maps of a manifold whose constants are on the CPU, at a point on the manager's device. */
  private static double[] maps(Manifold manifold, NDManager manager) {
    Tensor point = Tensor.of(manifold.randomPoint(manager, DataType.FLOAT64, 1));
    Tensor noise = Tensor.of(NativeArrays.gaussian(manager, DataType.FLOAT64, point.shape(), 2));
    Tensor near = point.addScaled(noise, 0.01);
    Tensor finished = manifold.finish(near);
    Tensor[] results = {
      point, manifold.dissolve(near), finished, manifold.tangentProjection(finished).apply(noise)
    };
    for (Tensor result : results) {
      assertThat(result.array().getDevice()).isEqualTo(manager.getDevice());
    }
    return Arrays.stream(results).mapToDouble(result -> result.dot(noise).toDouble()).toArray();
  }

  private static Problem eigen(NDManager manager) {
    Tensor a = diagonal(manager, 1, 2, 4);
    return Problem.minimize(x -> x.dot(a.matMul(x)), Manifolds.stiefel(3, 2));
  }

  private static Problem capped() {
    return Problem.minimize(x -> x.get(0).mul(-3).sub(x.get(1)), Manifolds.sphere(3))
        .atMost(x -> x.get(0), 0.6);
  }

  private static double[] solve(Problem problem, Solver solver, NDManager manager) {
    Result result = problem.solve(manager, solver);
    assertThat(result.status()).isEqualTo(Status.CONVERGED);
    assertThat(result.point().getDevice()).isEqualTo(manager.getDevice());
    return new double[] {result.value()};
  }

  private static Tensor vector(NDManager manager, double... values) {
    return Tensor.of(NativeArrays.of(manager, DataType.FLOAT64, new Shape(values.length), values));
  }

  private static Tensor diagonal(NDManager manager, double... values) {
    Tensor entries = vector(manager, values);
    return entries.eye(values.length).mul(entries);
  }
}
