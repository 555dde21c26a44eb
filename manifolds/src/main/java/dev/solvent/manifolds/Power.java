package dev.solvent.manifolds;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import dev.solvent.autodiff.Batched;
import dev.solvent.autodiff.Tensor;
import dev.solvent.autodiff.internal.Workspace;
import dev.solvent.manifolds.internal.Bending;
import dev.solvent.manifolds.internal.Separable;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Set: points of one manifold along a first axis. Constraint and map: the base's, through {@link
 * Batched}. A base whose other methods are kernels for one point has a subclass with batched ones.
 */
class Power implements Manifold, Separable {
  final Manifold base;
  final int copies;

  Power(Manifold base, int copies) {
    this.base = base;
    this.copies = copies;
  }

  static Power of(Manifold base, int copies) {
    if (base instanceof Stiefel stiefel) {
      return new StiefelPower(stiefel, copies);
    } else if (base instanceof Custom custom) {
      return new CustomPower(custom, copies);
    } else if (base instanceof UnitNorm unit) {
      Shape shape = new Shape(copies).addAll(unit.shape());
      return new Through(base, copies, new UnitNorm(unit.name(), shape, unit.firstAxis() + 1));
    } else if (base instanceof Lifted lifted) {
      return new Through(base, copies, of(lifted.base(), copies));
    } else if (base instanceof Batchable batchable) {
      return new Through(base, copies, batchable.batched(copies));
    }
    return new Power(base, copies);
  }

  /** A manifold that has its own form for a stack of points. */
  interface Batchable {
    Manifold batched(int copies);
  }

  @Override
  public String name() {
    return "power(" + base.name() + ")";
  }

  @Override
  public Shape shape() {
    return new Shape(copies).addAll(base.shape());
  }

  @Override
  public Tensor constraint(Tensor x) {
    return Batched.map(base::constraint, Checks.point(this, x));
  }

  @Override
  public Tensor dissolve(Tensor x, Tensor constraint) {
    return map(base::dissolve, x, constraint);
  }

  @Override
  public NDArray randomPoint(NDManager manager, DataType type, long seed) {
    SplittableRandom seeds = new SplittableRandom(seed);
    try (Workspace scratch = Workspace.temporary(manager)) {
      List<Tensor> points =
          seeds
              .longs(copies)
              .mapToObj(each -> Tensor.of(base.randomPoint(scratch.manager(), type, each)))
              .toList();
      return scratch.export(Tensor.stack(0, points)).array();
    }
  }

  @Override
  public Tensor finish(Tensor x) {
    return Workspace.compute(Checks.point(this, x), scratch -> Batched.map(base::finish, x));
  }

  @Override
  public UnaryOperator<Tensor> tangentProjection(Tensor x) {
    return v -> map((point, vector) -> base.tangentProjection(point).apply(vector), x, v);
  }

  @Override
  public Tensor horizontal(Tensor x, Tensor tangent) {
    return map(base::horizontal, x, tangent);
  }

  @Override
  public List<Tensor> lift(Tensor x) {
    return Batched.mapJointly(one -> base.lift(one.get(0)), List.of(Checks.point(this, x)));
  }

  @Override
  public Tensor unlift(List<Tensor> parts) {
    if (parts.stream().anyMatch(part -> part.rank() == 0 || part.size(0) != copies)) {
      throw new IllegalArgumentException(
          "A point of "
              + this
              + " has a first axis of length "
              + copies
              + ", unlike "
              + parts.stream().map(Tensor::shape).toList());
    }
    return Batched.mapJointly(one -> List.of(base.unlift(one)), parts).get(0);
  }

  /** Copies of a curved manifold share a unit, as the rows of the oblique manifold do. */
  @Override
  public boolean hasSeveralUnits() {
    return base instanceof Euclidean || Separable.separates(base);
  }

  @Override
  public Tensor pooled(Tensor entries) {
    return Batched.map(one -> Separable.pool(base, one), entries);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Power power && copies == power.copies && base.equals(power.base);
  }

  @Override
  public int hashCode() {
    return Objects.hash(base, copies);
  }

  @Override
  public String toString() {
    return "power(" + copies + " x " + base + ")";
  }

  static Tensor map(BinaryOperator<Tensor> f, Tensor a, Tensor b) {
    return Batched.mapJointly(one -> List.of(f.apply(one.get(0), one.get(1))), List.of(a, b))
        .get(0);
  }

  /** A power whose stacked points are those of another manifold, as unit rows are. */
  private static final class Through extends Power implements Bending.Source {
    private final Manifold stack;

    Through(Manifold base, int copies, Manifold stack) {
      super(base, copies);
      this.stack = stack;
    }

    @Override
    public Tensor constraint(Tensor x) {
      return stack.constraint(Checks.point(this, x));
    }

    @Override
    public Tensor dissolve(Tensor x, Tensor constraint) {
      return stack.dissolve(x, constraint);
    }

    @Override
    public NDArray randomPoint(NDManager manager, DataType type, long seed) {
      // A lift chooses the size of its own random points.
      return base instanceof Lifted
          ? super.randomPoint(manager, type, seed)
          : stack.randomPoint(manager, type, seed);
    }

    @Override
    public Tensor finish(Tensor x) {
      return stack.finish(Checks.point(this, x));
    }

    @Override
    public UnaryOperator<Tensor> tangentProjection(Tensor x) {
      return stack.tangentProjection(x);
    }

    @Override
    public @Nullable Bending bendingAt(Tensor x, Tensor gradient) {
      return base instanceof UnitNorm && stack instanceof Bending.Source source
          ? source.bendingAt(x, gradient)
          : null;
    }
  }
}
