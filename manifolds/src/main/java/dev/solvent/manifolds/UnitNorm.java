package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Kernel;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Bending;
import dev.solvent.manifolds.internal.KnowsMultipliers;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Set: arrays whose norm over the axes from {@code firstAxis} on is 1; the spheres and the oblique
 * manifolds, real and complex.
 *
 * <p>Constraint: c(x) = ‖x‖² - 1. Dissolving map: A(x) = 2x / (1 + ‖x‖²) = x / (1 + c / 2).
 */
record UnitNorm(String name, Shape shape, int firstAxis)
    implements Manifold, Bending.Source, KnowsMultipliers {
  // A solver calls these two at every step, so each is one kernel.
  private static final Kernel NORMALIZE =
      Kernel.of(
          "x: Tensor, first: int",
          """
      rows = torch.flatten(x, first)
      norms = torch.linalg_vector_norm(rows, 2, [-1], True)
      usable = bool(torch.isfinite(torch.sum(torch.log(norms))))
      [torch.reshape_as(torch.div(rows, norms), x)] if usable else annotate(List[Tensor], [])
      """);
  private static final Kernel PROJECT =
      Kernel.of(
          "x: Tensor, v: Tensor, first: int",
          """
      rows = torch.flatten(x, first)
      vectors = torch.flatten(v, first)
      torch.reshape_as(torch.addcmul(vectors, rows, torch.sum(torch.mul(rows, vectors), [-1], True), value=-1), v)
      """);

  @Override
  public Tensor constraint(Tensor x) {
    return Checks.point(this, x).square().sum(axes(), true).sub(1);
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return x.div(constraint.mul(0.5).add(1));
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    return RandomPoints.draw(
        manager, type, seed, random -> finish(random.gaussian(shape.getShape())));
  }

  @Override
  public Tensor finish(Tensor x) {
    NDArray array = Checks.point(this, x).array();
    NDArray[] normalized = NORMALIZE.arrays(Workspace.managerFor(array), array, firstAxis);
    if (normalized.length == 0) {
      throw Finishing.unreachable(
          this, (firstAxis == 0 ? "it" : "a row") + " is zero or not finite");
    }
    return Tensor.of(normalized[0]);
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v ->
        Tensor.of(
            PROJECT.array(
                Workspace.managerFor(v.array()),
                x.array(),
                Checks.point(this, v).array(),
                firstAxis));
  }

  @Override
  public Tensor multipliers(Tensor x, Tensor normal) {
    return x.mul(normal).sum(axes(), true).div(2);
  }

  @Override
  public @Nullable Bending bendingAt(Tensor x, Tensor gradient) {
    if (firstAxis == 0) {
      return null;
    }
    Tensor byRow = x.mul(gradient).sum(axes(), true);
    return new Bending() {
      @Override
      public Tensor multipliers() {
        return byRow.reshape(-1);
      }

      @Override
      public Tensor energies(Tensor v) {
        return v.square().sum(axes()).reshape(-1);
      }

      @Override
      public Scaling scaling(Tensor factors) {
        return new Scaling(factors.reshape(byRow.shape()), Tensor::mul);
      }
    };
  }

  @Override
  public String toString() {
    return name() + shape();
  }

  private int[] axes() {
    return IntStream.range(firstAxis, shape.dimension()).toArray();
  }
}
